/* Turns the net in work into metal. Spacing rules hold within a net too: notches are filled, and other flaws noted. */
#include "router.h"

#include "holes.h"

static Shapes metal;

static bool touch(Rect a, Rect b) { return a.x0 <= b.x1 && b.x0 <= a.x1 && a.y0 <= b.y1 && b.y0 <= a.y1; }
static bool overlap(Rect a, Rect b) { return a.x0 < b.x1 && b.x0 < a.x1 && a.y0 < b.y1 && b.y0 < a.y1; }
static bool face(Rect a, Rect b) { return (a.x0 < b.x1 && b.x0 < a.x1) || (a.y0 < b.y1 && b.y0 < a.y1); }

/* Along each axis, what the two share or what lies between them. */
static Rect between(Rect a, Rect b) {
    int x0 = MAX(a.x0, b.x0), x1 = MIN(a.x1, b.x1), y0 = MAX(a.y0, b.y0), y1 = MIN(a.y1, b.y1);
    return (Rect){MIN(x0, x1), MIN(y0, y1), MAX(x0, x1), MAX(y0, y1)};
}

static void add_shape(Net *net, Rect rect, Point point) { PUSH(net->shapes, (Shape){rect, LAYER(point), x_of(point), y_of(point)}); }

static void note_flaw(Net *net, Rect place, int layer) {
    int x = (place.x0 + place.x1) / 2, y = (place.y0 + place.y1) / 2;
    int column = (x - board.origin_x + board.pitch_x / 2) / board.pitch_x, row = (y - board.origin_y + board.pitch_y / 2) / board.pitch_y;
    PUSH(net->flaws, POINT(column, row, layer));
}

static bool is_covered(const Net *net, Rect gap, const Shape *one, const Shape *other) {
    EACH(shape, metal)
        if (shape != one && shape != other && contains(shape->rect, gap)) return true;
    EACH(patch, net->patches)
        if (patch->layer == one->layer && contains(patch->rect, gap)) return true;
    return false;
}

/* Filling any other gap would close a loop, whose hole may be too small. */
static bool is_notch(Rect gap, const Shape *one, const Shape *other) {
    EACH(shape, metal)
        if (shape != one && shape != other && touch(shape->rect, gap) && touch(shape->rect, one->rect) && touch(shape->rect, other->rect))
            return true;
    return false;
}

static void check_pair(Net *net, const Shape *one, const Shape *other, bool is_pin, bool fill) {
    Rect a = one->rect, b = other->rect, gap = between(a, b);
    int dx = gap.x1 - gap.x0, dy = gap.y1 - gap.y0, width = board.layers[one->layer].width;
    bool touching = touch(a, b);
    /* Parts that touch by chance would close a loop, or short the gap under a jumper. */
    bool joined = touching && (is_pin || MIN(dx, dy) >= width || is_notch(gap, one, other));
    if (joined && (int64_t)dx * dx + (int64_t)dy * dy >= width * width) return;
    if (is_covered(net, gap, one, other)) return;
    if (!fill) note_flaw(net, gap, one->layer);
    else if (!touching && face(a, b) && is_notch(gap, one, other)) PUSH(net->patches, (Shape){gap, one->layer, one->x, one->y});
}

/* Whether the metal from `first` on covers all of the area, though no one shape may. */
static bool is_all_metal(Rect area, const Shape *first) {
    if (area.x0 >= area.x1 || area.y0 >= area.y1) return true;
    for (const Shape *shape = first; shape < metal.at + metal.count; shape++) {
        if (!overlap(shape->rect, area)) continue;
        Rect part = between(shape->rect, area);
        return is_all_metal((Rect){area.x0, area.y0, part.x0, area.y1}, shape + 1) &&
               is_all_metal((Rect){part.x1, area.y0, area.x1, area.y1}, shape + 1) &&
               is_all_metal((Rect){part.x0, area.y0, part.x1, part.y0}, shape + 1) &&
               is_all_metal((Rect){part.x0, part.y1, part.x1, area.y1}, shape + 1);
    }
    return false;
}

/* A patch has no outer corner, so it can only be too close to a shape that it faces. */
static void check_patch(Net *net, const Shape *patch) {
    EACH(shape, metal) {
        if (!too_close(patch->rect, shape->rect, board.layers[patch->layer].spacing)) continue;
        Rect gap = between(patch->rect, shape->rect);
        if (!touch(patch->rect, shape->rect) && face(patch->rect, shape->rect) && !is_all_metal(gap, metal.at))
            note_flaw(net, gap, patch->layer);
    }
}

static void check_for_hole(Net *net, Rect place, int layer) {
    Rect near[MOST_HOLE_RECTS], hole;
    Rect window = {place.x0 - HOLE_REACH, place.y0 - HOLE_REACH, place.x1 + HOLE_REACH, place.y1 + HOLE_REACH};
    int count = 0;
    EACH(shape, metal)
        if (count < MOST_HOLE_RECTS && touch(shape->rect, window)) near[count++] = shape->rect;
    if (count >= 4 && find_small_hole(near, count, &hole)) note_flaw(net, hole, layer);
}

static void check_layer(Net *net, int layer) {
    metal.count = 0;
    EACH(shape, net->shapes)
        if (shape->layer == layer) PUSH(metal, *shape);
    int drawn = metal.count;
    EACH(shape, net->metal_pins)
        if (shape->layer == layer) PUSH(metal, *shape);
    for (int fill = 1; fill >= 0; fill--)
        for (const Shape *one = metal.at; one < metal.at + drawn; one++)
            for (const Shape *other = one + 1; other < metal.at + metal.count; other++)
                if (too_close(one->rect, other->rect, board.layers[layer].spacing))
                    check_pair(net, one, other, other >= metal.at + drawn, fill);
    int unpatched = metal.count;
    EACH(patch, net->patches)
        if (patch->layer == layer) PUSH(metal, *patch);
    for (const Shape *patch = metal.at + unpatched; patch < metal.at + metal.count; patch++) check_patch(net, patch);
    /* The route is a tree. Only what lies off its grid can close a loop: a pin's metal, or the wire to a contact. */
    for (const Shape *one = metal.at; one < metal.at + drawn; one++)
        for (const Shape *pin = metal.at + drawn; pin < metal.at + unpatched; pin++)
            if (touch(one->rect, pin->rect)) check_for_hole(net, between(one->rect, pin->rect), layer);
    EACH_PIN(pin, net) {
        const Access *access = &board.accesses.at[pin->chosen];
        if (LAYER(access->point) == layer) check_for_hole(net, (Rect){access->x, access->y, access->x, access->y}, layer);
    }
}

static void draw_accesses(Net *net) {
    EACH_PIN(pin, net) {
        const Access *access = &board.accesses.at[pin->chosen];
        for (int part = 0; part < access->parts; part++) add_shape(net, access->metal[part], access->point);
        if (!access->contact) continue;
        for (const Pin *earlier = board.pins.at + net->first_pin; earlier < pin; earlier++) {
            const Access *other = &board.accesses.at[earlier->chosen];
            if (other->contact && MAX(abs(other->x - access->x), abs(other->y - access->y)) < board.contact_pitch)
                PUSH(net->flaws, access->point);
        }
    }
}

void draw(Net *net) {
    net->shapes.count = net->patches.count = net->flaws.count = 0;
    EACH(vertex, graph) {
        Point point = vertex->point;
        const Layer *layer = &board.layers[LAYER(point)];
        for (int way = EAST; way <= NORTH; way++) {
            if (!(vertex->ways >> way & 1) || vertex->ways >> OPPOSITE(way) & 1) continue;
            Point end = point;
            while (graph.at[vertex_at(end)].ways >> way & 1) end = moved(end, way);
            add_shape(net, wire_between(point, end), point);
        }
        if (vertex->ways >> UP & 1) add_shape(net, shifted(layer->pad_up, x_of(point), y_of(point)), point);
        if (vertex->ways >> DOWN & 1) add_shape(net, shifted(layer->pad_down, x_of(point), y_of(point)), point);
        if (!vertex->pins && vertex->ways == (1 << UP | 1 << DOWN) && needs_wire(LAYER(point))) PUSH(net->flaws, point);
    }
    draw_accesses(net);
    for (int layer = 0; layer < board.layer_count; layer++) check_layer(net, layer);
}
