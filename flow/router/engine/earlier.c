/* Takes up the route that a net had before its cells were changed. */
#include "router.h"

static int kind_of(Rect ends) { return ends.x0 != ends.x1 ? EAST : ends.y0 != ends.y1 ? NORTH : UP; }

/* A run is written in pieces where a contact stands on it, which may be between two points. */
void add_earlier(Net *net, int layer, Rect ends) {
    Shape *last = net->earlier.count ? &net->earlier.at[net->earlier.count - 1] : NULL;
    bool goes_on = last && last->layer == layer && last->rect.x1 == ends.x0 && last->rect.y1 == ends.y0;
    if (goes_on && kind_of(ends) != UP && kind_of(ends) == kind_of(last->rect)) last->rect.x1 = ends.x1, last->rect.y1 = ends.y1;
    else PUSH(net->earlier, (Shape){ends, layer, 0, 0});
}

static void restore_piece(const Net *net, const Shape *piece) {
    Rect ends = shifted(piece->rect, -board.origin_x, -board.origin_y);
    int kind = kind_of(ends);
    /* The short wires to a contact lie off the grid, and come back with their access. */
    if ((kind != EAST && ends.x0 % board.pitch_x) || (kind != NORTH && ends.y0 % board.pitch_y)) return;
    int right = MAX(ends.x0, ends.x1) / board.pitch_x, top = MAX(ends.y0, ends.y1) / board.pitch_y;
    for (int y = (MIN(ends.y0, ends.y1) + board.pitch_y - 1) / board.pitch_y; y <= top; y++)
        for (int x = (MIN(ends.x0, ends.x1) + board.pitch_x - 1) / board.pitch_x; x <= right; x++) {
            Point point = POINT(x, y, piece->layer), next = moved(point, kind);
            bool is_inside = has_point(&board.layers[piece->layer], point) && X(next) <= right && Y(next) <= top;
            if (is_inside && !is_blocked(place_of(point), kind, net - board.nets.at)) add_link(point, kind);
        }
}

static bool was_used(const Net *net, const Access *access) {
    if (access->blocked || vertex_at(access->point) < 0) return false;
    EACH(piece, net->earlier)
        if (piece->layer < 0 && piece->rect.x0 == access->x && piece->rect.y0 == access->y) return true;
    return !access->contact;
}

/* Makes it the net in work. False if a pin is new or has moved. */
bool restore(Net *net) {
    bool is_whole = true;
    graph.count = 0;
    EACH(piece, net->earlier)
        if (piece->layer >= 0) restore_piece(net, piece);
    EACH_PIN(pin, net) {
        const Access *all = board.accesses.at;
        int best = pin->chosen = 0;
        for (int at = pin->first; at < pin->first + pin->count; at++)
            if ((!best || all[at].cost < all[best].cost) && was_used(net, &all[at])) best = at;
        if (best) choose_access(best);
        else is_whole = false;
    }
    return is_whole;
}

void guide_between_pins(Net *net) {
    Rect box = {INT32_MAX, INT32_MAX, 0, 0};
    EACH_PIN(pin, net) {
        const Access *way = &board.accesses.at[pin->first];
        box = (Rect){MIN(box.x0, way->x), MIN(box.y0, way->y), MAX(box.x1, way->x), MAX(box.y1, way->y)};
    }
    PUSH(net->guides, box);
}

/* A fresh plan may lead another way, and a small gap in the wire could then be closed only by going all of it. */
void guide_along_earlier(Net *net) {
    EACH(piece, net->earlier) {
        Rect ends = piece->rect;
        PUSH(net->guides, (Rect){MIN(ends.x0, ends.x1), MIN(ends.y0, ends.y1), MAX(ends.x0, ends.x1), MAX(ends.y0, ends.y1)});
    }
}
