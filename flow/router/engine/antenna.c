/* Keeps the antenna rules without diodes: a wire that is too long for its gates hops over the next metal. */
#include "router.h"

/* The sums here are not exact. */
#define ALLOWED_SHARE 0.88
#define PAD_OUTLINE 700
#define MOST_JUMPERS 24
#define JUMPER_LINKS 3
#define CLEAR_OF_GATE 4000
#define LONGEST_PIN 8000

/* Areas are in thousandths of a um2. */
typedef struct { double gates, diffusion; } Cells;

/* What is connected while a layer is etched, with its outline in nm. A block's metal on that layer, of side area
 * `inner`, may reach the block's cells only by a higher one. Then the island has just the `sure` cells. */
typedef struct { double outline, inner; Cells all, sure; } Island;

static void add_to(Island *sum, Island part, int sign) {
    sum->outline += sign * part.outline, sum->inner += sign * part.inner;
    sum->all.gates += sign * part.all.gates, sum->all.diffusion += sign * part.all.diffusion;
    sum->sure.gates += sign * part.sure.gates, sum->sure.diffusion += sign * part.sure.diffusion;
}

static double load_on(Cells cells, double side_area, const Layer *layer) {
    if (cells.gates < 1) return 0;
    double limit = cells.diffusion < LEAST_DIODE_AREA ? layer->bare_ratio : layer->diode_ratio + layer->ratio_per_um2 * cells.diffusion / 1000;
    return side_area / cells.gates / (limit * ALLOWED_SHARE);
}

/* Above 1, the rule is broken. */
static double load(Island island, const Layer *layer) {
    double side_area = island.outline * layer->thickness / 1000;
    return MAX(load_on(island.all, side_area, layer), load_on(island.sure, side_area + island.inner, layer));
}

static Island island_of(const Pin *pin, int layer) {
    Cells cells = {pin->gate_area, pin->diffusion_area};
    for (int above = layer + 1; above < MOST_LAYERS; above++)
        if (pin->inner_metal[above]) return (Island){.inner = pin->inner_metal[layer], .all = cells};
    return (Island){.all = cells, .sure = cells};
}

static Island *islands_of_vertices(const Net *net, int layer) {
    Island *own = zeroed(graph.count, sizeof *own);
    for (int index = 0; index < graph.count; index++) {
        const Vertex *vertex = &graph.at[index];
        if (LAYER(vertex->point) != layer) continue;
        for (int way = 0; way < WAYS; way++)
            if (vertex->ways >> way & 1) own[index].outline += way % KINDS == UP ? PAD_OUTLINE : distance(vertex->point, moved(vertex->point, way));
    }
    EACH_PIN(pin, net) {
        Point point = board.accesses.at[pin->chosen].point;
        if (LAYER(point) <= layer) add_to(&own[vertex_at(point)], island_of(pin, layer), 1);
    }
    return own;
}

typedef struct { Point point; int way; } Cut;

static bool is_plain_wire(Point point, int way) {
    const Vertex *vertex = &graph.at[vertex_at(point)];
    return !vertex->pins && vertex->ways == (1 << way | 1 << OPPOSITE(way));
}

static bool is_near_pin_metal(const Net *net, Rect metal, int reach) {
    EACH(shape, net->metal_pins)
        if (!shape->layer && too_close(shape->rect, metal, reach)) return true;
    return false;
}

/* A jumper could wall in a block's pin, and a contact off the grid or a pin's own metal could bridge it. */
static bool is_too_near_a_gate(const Net *net, Point point) {
    EACH_PIN(pin, net) {
        Point entry = board.accesses.at[pin->chosen].point;
        if (pin->gate_area && (LAYER(entry) || net->was_bridged) && distance(entry, point) < CLEAR_OF_GATE) return true;
    }
    return net->was_bridged && is_near_pin_metal(net, wire_between(point, point), CLEAR_OF_GATE);
}

/* The link of `layer` without which the fewest sides break the rule, as near to the gates as can be. Only a lower link
 * may lie between a gate and a block's metal. */
static Cut best_cut(const Net *net, int root, Island *below, Island whole, int layer) {
    Cut *order = zeroed(graph.count, sizeof *order), best = {0, -1};
    int count = 0;
    order[count++] = (Cut){graph.at[root].point, -1};
    for (int at = 0; at < count; at++)
        for (int way = 0; way < WAYS; way++) {
            Point next = moved(order[at].point, way);
            if (way != order[at].way && graph.at[vertex_at(order[at].point)].ways >> way & 1 && LAYER(next) <= layer)
                order[count++] = (Cut){next, OPPOSITE(way)};
        }
    double least = 1e30;
    while (--count) {
        Cut cut = order[count];
        Island near = below[vertex_at(cut.point)], far = whole;
        add_to(&below[vertex_at(moved(cut.point, cut.way))], near, 1);
        if ((LAYER(cut.point) != layer && !whole.inner) || cut.way % KINDS == UP) continue;
        add_to(&far, near, -1);
        double one = load(near, &board.layers[layer]), other = load(far, &board.layers[layer]);
        bool cramped = !is_plain_wire(cut.point, cut.way) && !is_plain_wire(moved(cut.point, cut.way), cut.way);
        cramped |= is_too_near_a_gate(net, cut.point);
        double score = 1e6 * ((one > 1) + (other > 1) + 3 * cramped) + (one && other ? MIN(one, other) : one + other);
        if (score < least) least = score, best = cut;
    }
    free(order);
    return best;
}

/* Takes away links from a loose end, while it has no pin or branch, and gives the new end. */
static Point shortened(Point end, int *links) {
    for (; *links; --*links) {
        const Vertex *vertex = &graph.at[vertex_at(end)];
        if (vertex->pins || __builtin_popcount(vertex->ways) != 1) break;
        int way = __builtin_ctz(vertex->ways);
        if (way % KINDS == UP) break;
        drop_link(end, way);
        end = moved(end, way);
    }
    return end;
}

static bool add_jumper(Net *net, Cut cut, int layer) {
    int links = JUMPER_LINKS - 1;
    drop_link(cut.point, cut.way);
    Point from = shortened(cut.point, &links), to = shortened(moved(cut.point, cut.way), &links);
    regroup(MOST_LAYERS);
    if (!connect_over(net, from, to, layer + 1) && !connect_all(net)) return false;
    prune();
    return true;
}

/* The lowest layer that breaks the rule, or -1. */
static int find_violation(const Net *net, Cut *cut) {
    int found = -1;
    for (int layer = 0; layer < board.layer_count && found < 0; layer++) {
        regroup(layer);
        Island *own = islands_of_vertices(net, layer), *sums = zeroed(graph.count, sizeof *sums);
        for (int index = 0; index < graph.count; index++) add_to(&sums[group_of(index)], own[index], 1);
        for (int index = 0; index < graph.count && found < 0; index++)
            if (load(sums[index], &board.layers[layer]) > 1) found = layer, *cut = best_cut(net, index, own, sums[index], layer);
        free(own);
        free(sums);
    }
    return found;
}

static bool touches_pin(const Net *net, const Access *access, Point point) {
    bool has_via = graph.at[vertex_at(point)].ways >> UP & 1;
    Rect metal = has_via ? shifted(board.layers->pad_up, x_of(point), y_of(point)) : wire_between(point, point);
    for (int part = 0; part < access->parts; part++)
        if (too_close(access->metal[part], metal, board.layers->spacing)) return true;
    return !access->contact && is_near_pin_metal(net, metal, board.layers->spacing);
}

/* Whether a pin's metal, or its contact's, touches another island of the lowest metal, and the two together break the rule. */
static bool is_bridged(const Net *net) {
    bool found = false;
    regroup(0);
    Island *own = islands_of_vertices(net, 0), *sums = zeroed(graph.count, sizeof *sums);
    for (int index = 0; index < graph.count; index++) add_to(&sums[group_of(index)], own[index], 1);
    EACH_PIN(pin, net) {
        const Access *access = &board.accesses.at[pin->chosen];
        int group = group_of(vertex_at(access->point));
        for (int index = 0; index < graph.count && !LAYER(access->point); index++) {
            Point point = graph.at[index].point;
            if (LAYER(point) || distance(point, access->point) > LONGEST_PIN || group_of(index) == group) continue;
            Island both = sums[group];
            add_to(&both, sums[group_of(index)], 1);
            found |= load(both, board.layers) > 1 && touches_pin(net, access, point);
        }
    }
    free(own);
    free(sums);
    regroup(MOST_LAYERS);
    return found;
}

/* Sets the net's `antenna` if a violation is left. False if the net could not be joined again. */
bool mend_antennas(Net *net) {
    Cut cut;
    int layer;
    for (int jumpers = 0; (layer = find_violation(net, &cut)) >= 0 && jumpers < MOST_JUMPERS; jumpers++) {
        if (layer == board.layer_count - 1) net->top_layer_price = MIN(400, 2 * net->top_layer_price + 4);
        if (layer == board.layer_count - 1 || cut.way < 0) break;
        if (!add_jumper(net, cut, layer)) return false;
    }
    net->antenna = layer >= 0;
    if (!net->antenna && board.has_own_plan && is_bridged(net)) net->antenna = net->was_bridged = true;
    return true;
}
