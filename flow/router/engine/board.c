/* The grid, and which of its links each shape rules out. */
#include "router.h"


Board board;

static void *or_exit(void *memory) {
    if (!memory) {
        exit(OUT_OF_MEMORY);
    }
    return memory;
}

void *zeroed(size_t count, size_t size) { return or_exit(calloc(count + 1, size)); }

void *with_room(void *items, int count, int *room, size_t size) {
    if (count < *room) return items;
    *room = MAX(4, 2 * count);
    return or_exit(realloc(items, *room * size));
}

Rect shifted(Rect rect, int x, int y) { return (Rect){rect.x0 + x, rect.y0 + y, rect.x1 + x, rect.y1 + y}; }

bool contains(Rect a, Rect b) { return a.x0 <= b.x0 && b.x1 <= a.x1 && a.y0 <= b.y0 && b.y1 <= a.y1; }

bool too_close(Rect a, Rect b, int spacing) {
    int dx = MAX(0, MAX(a.x0 - b.x1, b.x0 - a.x1)), dy = MAX(0, MAX(a.y0 - b.y1, b.y0 - a.y1));
    return dx < spacing && dy < spacing && dx * dx + dy * dy < spacing * spacing;
}

Rect wire_between(Point from, Point to) {
    int half = board.layers[LAYER(from)].width / 2;
    return (Rect){x_of(from) - half, y_of(from) - half, x_of(to) + half, y_of(to) + half};
}

/* Whether two stacked vias would leave too little metal on this layer. */
bool needs_wire(int layer) {
    Rect pad = board.layers[layer].pad_up;
    return (pad.x1 - pad.x0) * (pad.y1 - pad.y0) < board.layers[layer].area;
}

static int floor_div(int value, int divisor) { return value / divisor - (value % divisor < 0); }

static int on_track(int index, int step, int phase) { return index + ((phase - index) % step + step) % step; }

/* `net` is the only one that may come close, or -1. A `change` of 0 marks the shape as fixed. */
typedef struct { Rect rect; int spacing, change, net; } Mark;

static inline void mark_link(Point point, int kind, const Mark *mark) {
    size_t place = place_of(point);
    if (mark->change) {
        board.nodes[place].cover[kind] += mark->change;
    } else if (mark->net < 0 || (board.fixed[place] >> (KINDS + kind) & 1 && board.owners[place * KINDS + kind] != mark->net)) {
        board.fixed[place] |= 1 << kind;
    } else {
        board.fixed[place] |= 1 << (KINDS + kind);
        board.owners[place * KINDS + kind] = mark->net;
    }
}

/* `metal` is what a link of this kind puts on the marked layer, around its point on the tracks of `tracks`. */
static void mark_links(int layer, int kind, Rect metal, const Layer *tracks, const Mark *mark) {
    Rect rect = shifted(mark->rect, -board.origin_x, -board.origin_y);
    int left = MAX(0, floor_div(rect.x0 - mark->spacing - metal.x1, board.pitch_x) + 1);
    int right = MIN(board.columns - 1, floor_div(rect.x1 + mark->spacing - metal.x0 - 1, board.pitch_x));
    int bottom = MAX(0, floor_div(rect.y0 - mark->spacing - metal.y1, board.pitch_y) + 1);
    int top = MIN(board.rows - 1, floor_div(rect.y1 + mark->spacing - metal.y0 - 1, board.pitch_y));
    left = on_track(left, tracks->step_x, tracks->phase_x);
    for (int y = on_track(bottom, tracks->step_y, tracks->phase_y); y <= top; y += tracks->step_y)
        for (int x = left; x <= right; x += tracks->step_x)
            if (too_close(rect, shifted(metal, x * board.pitch_x, y * board.pitch_y), mark->spacing))
                mark_link(POINT(x, y, layer), kind, mark);
}

static void mark_contacts(const Mark *mark) {
    Rect rect = shifted(mark->rect, -board.origin_x, -board.origin_y);
    int right = MIN(board.columns - 1, rect.x1 / board.pitch_x + 2), top = MIN(board.rows - 1, rect.y1 / board.pitch_y + 2);
    for (int y = MAX(0, rect.y0 / board.pitch_y - 1); y <= top; y++)
        for (int x = MAX(0, rect.x0 / board.pitch_x - 1); x <= right; x++)
            for (int index = node_at(POINT(x, y, 0))->access; index; index = board.accesses.at[index].next) {
                Access *access = &board.accesses.at[index];
                for (int part = 0; part < access->parts; part++)
                    if (too_close(access->metal[part], mark->rect, mark->spacing)) {
                        access->cover += mark->change;
                        access->blocked |= !mark->change;
                    }
            }
}

static void mark_shape(int index, const Mark *mark) {
    const Layer *layer = &board.layers[index];
    int half = layer->width / 2;
    mark_links(index, EAST, (Rect){-half, -half, layer->step_x * board.pitch_x + half, half}, layer, mark);
    mark_links(index, NORTH, (Rect){-half, -half, half, layer->step_y * board.pitch_y + half}, layer, mark);
    if (index + 1 < board.layer_count) mark_links(index, UP, layer->pad_up, layer + 1, mark);
    if (index) mark_links(index - 1, UP, layer->pad_down, layer, mark);
    else mark_contacts(mark);
}

void fix_shape(Rect rect, int layer, int net) {
    bool wide = MIN(rect.x1 - rect.x0, rect.y1 - rect.y0) > WIDE_METAL;
    /* Magic's spacing to wide metal has square corners. */
    int reach = wide ? board.layers[layer].wide_spacing - 1 : 0;
    Rect around = {rect.x0 - reach, rect.y0 - reach, rect.x1 + reach, rect.y1 + reach};
    mark_shape(layer, &(Mark){around, wide ? 1 : board.layers[layer].spacing, 0, net});
}

void cover_with(const Net *net, int change) {
    EACH(shape, net->shapes) mark_shape(shape->layer, &(Mark){shape->rect, board.layers[shape->layer].spacing, change, -1});
    if (!net->is_clock) return;
    EACH(link, net->links)
        for (int side = 0; side < 2 && link->kind != UP; side++) node_at(beside(link->point, link->kind, side))->beside_clock += change;
}

void make_grid(void) {
    Rect die = board.die;
    board.columns = (die.x1 - board.origin_x) / board.pitch_x + 1;
    board.rows = (die.y1 - board.origin_y) / board.pitch_y + 1;
    board.tiles_across = board.columns / 16 + 2;
    size_t places = (size_t)board.tiles_across * (board.rows / 16 + 2) << 10;
    board.nodes = zeroed(places, sizeof(Node));
    board.fixed = zeroed(places, 1);
    board.owners = zeroed(places * KINDS, sizeof(int));
    /* Walls that are 1 nm too close to any metal that leaves the die. */
    Rect walls[] = {{die.x0 - 9000, die.y0, die.x0 - 1, die.y1}, {die.x1 + 1, die.y0, die.x1 + 9000, die.y1},
                    {die.x0, die.y0 - 9000, die.x1, die.y0 - 1}, {die.x0, die.y1 + 1, die.x1, die.y1 + 9000}};
    for (int layer = 0; layer < board.layer_count; layer++)
        for (int side = 0; side < 4; side++) mark_shape(layer, &(Mark){walls[side], 1, 0, -1});
}
