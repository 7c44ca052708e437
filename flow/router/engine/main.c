/* router PROBLEM ROUTES: reads the numbers that problem.py packs, and routes them. */
#include "router.h"

/* Between blocks, a third takes as long as all before it. */
#define STRAIGHTENINGS (board.has_own_plan ? 2 : 3)
#define HARMLESS 100 /* One detour of 10 um. */

static FILE *file;

static int number(void) {
    int32_t value;
    if (fread(&value, sizeof value, 1, file) != 1) {
        puts("The routing problem ends too early.");
        exit(1);
    }
    return value;
}

static void numbers(int *const *values) {
    for (; *values; values++) **values = number();
}
#define READ(...) numbers((int *[]){__VA_ARGS__, NULL})

static Rect rectangle(void) {
    Rect rect;
    READ(&rect.x0, &rect.y0, &rect.x1, &rect.y1);
    return rect;
}

static void read_rules(void) {
    board.die = rectangle();
    READ(&board.origin_x, &board.origin_y, &board.pitch_x, &board.pitch_y, &board.contact_pitch, &board.layer_count);
    for (Layer *layer = board.layers; layer < board.layers + board.layer_count; layer++) {
        READ(&layer->width, &layer->spacing, &layer->wide_spacing, &layer->area, &layer->thickness, &layer->horizontal,
             &layer->step_x, &layer->step_y, &layer->phase_x, &layer->phase_y, &layer->bare_ratio, &layer->diode_ratio,
             &layer->ratio_per_um2);
        layer->pad_up = rectangle();
        layer->pad_down = rectangle();
    }
}

static void shape_access(Access *access, Rect pad, int dx, int dy) {
    Rect end = wire_between(access->point, access->point);
    Rect wires[] = {{end.x0 + MIN(dx, 0), end.y0, end.x1 + MAX(dx, 0), end.y1},
                    {end.x0 + dx, end.y0 + MIN(dy, 0), end.x1 + dx, end.y1 + MAX(dy, 0)}};
    if (access->contact) access->metal[access->parts++] = shifted(pad, access->x, access->y);
    for (int leg = 0; leg < 2; leg++)
        if ((leg ? dy : dx) && !contains(access->metal[0], wires[leg])) access->metal[access->parts++] = wires[leg];
}

static void read_pin(Rect contact_pad) {
    Pin pin = {.net = board.nets.count, .first = board.accesses.count};
    READ(&pin.gate_area, &pin.diffusion_area);
    for (int layer = 0; layer < MOST_LAYERS; layer++) pin.inner_metal[layer] = number();
    pin.count = number();
    for (int at = 0; at < pin.count; at++) {
        Access access = {.pin = board.pins.count};
        int column, row, layer, dx, dy;
        READ(&column, &row, &layer, &access.contact, &dx, &dy, &access.cost);
        access.point = POINT(column, row, layer);
        access.x = x_of(access.point) + dx;
        access.y = y_of(access.point) + dy;
        shape_access(&access, contact_pad, dx, dy);
        access.next = node_at(access.point)->access;
        node_at(access.point)->access = board.accesses.count;
        PUSH(board.accesses, access);
    }
    PUSH(board.pins, pin);
}

static void read_design(void) {
    Rect contact_pad = rectangle();
    PUSH(board.accesses, (Access){0}); /* So that 0 means none. */
    for (int nets = number(); nets; nets--) {
        Net net = {.first_pin = board.pins.count, .pin_count = number()};
        net.is_clock = number();
        for (int at = 0; at < net.pin_count; at++) read_pin(contact_pad);
        for (int guides = number(); guides; guides--) PUSH(net.guides, rectangle());
        for (int pieces = number(); pieces; pieces--) {
            int layer = number();
            add_earlier(&net, layer, rectangle());
        }
        PUSH(board.nets, net);
    }
    for (int shapes = number(); shapes; shapes--) {
        int net = number(), layer = number();
        Rect rect = rectangle();
        fix_shape(rect, layer, net);
        if (net >= 0) PUSH(board.nets.at[net].metal_pins, (Shape){rect, layer, 0, 0});
    }
}

static void write_routes(const char *path) {
    if (!(file = fopen(path, "w"))) exit(1);
    EACH(net, board.nets) write_net(file, net);
    if (ferror(file) || fclose(file)) exit(1);
}

int main(int count, char **arguments) {
    if (count != 3 || !(file = fopen(arguments[1], "rb"))) return 1;
    read_rules();
    make_grid();
    read_design();
    plan_guides();
    bool is_clean = !negotiate(resume());
    if (is_clean) shorten();
    write_routes(arguments[2]);
    /* If the other nets cannot make way, or only by worse detours of their own, the last result stands. */
    double least = is_clean ? harm_of_detours() : 0;
    for (int pass = 0; pass < STRAIGHTENINGS && least > HARMLESS; pass++) {
        straighten();
        double harm = negotiate(1) ? least : harm_of_detours();
        if (harm >= least) break;
        least = harm;
        write_routes(arguments[2]);
    }
    return 0;
}
