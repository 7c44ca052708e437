/* Joins the groups and pins of the net in work, each by an A* search. Costs are in nm of wire. */
#include <limits.h>
#include "heap.h"

#define VIA_COST 1300
#define WRONG_WAY 3
#define CLOCK_COUPLING 2
/* An estimate above the true cost gives slightly longer wires in a fraction of the time. */
#define ESTIMATE(length) ((length) * 21 / 16)
/* Our own plan has chosen a long wire's way well, and the search need not look at all of it. */
#define HASTE(length) (board.has_own_plan ? MAX(0, (length) - 15000) * 12 / 16 : 0)
#define NEARBY 40000
#define WIDEST_MARGIN 4096
#define FROM_START WAYS
#define FROM_VIA (WAYS + 1)

/* In sixteenths. The lowest metal is dearer, since the pins need it. */
static const int layer_price[MOST_LAYERS] = {19, 17, 16, 16};

static Heap heap;

/* It starts at `pin`, or else at `starts`. It ends on `layer` if that is set, or else at any other part of the net. */
typedef struct { Net *net; Pin *pin; int group, layer; Point near, target; } Quest;
static Points starts;

static uint32_t searches, corridors, *corridor;
static int corridor_margin, precedence;

static inline uint32_t *tile_of(int x, int y) { return &corridor[(y >> 4) * board.tiles_across + (x >> 4)]; }

/* Searches keep within `margin` points of the global route. */
void open_corridor(const Net *net, int margin) {
    if (!corridor) corridor = zeroed((size_t)board.tiles_across * (board.rows / 16 + 2), sizeof *corridor);
    corridors++;
    corridor_margin = margin;
    precedence = net->precedence;
    EACH(guide, net->guides) {
        Rect rect = shifted(*guide, -board.origin_x, -board.origin_y);
        int right = MIN(board.columns, rect.x1 / board.pitch_x + margin), top = MIN(board.rows, rect.y1 / board.pitch_y + margin);
        for (int y = MAX(0, rect.y0 / board.pitch_y - margin) & ~15; y <= top; y += 16)
            for (int x = MAX(0, rect.x0 / board.pitch_x - margin) & ~15; x <= right; x += 16) *tile_of(x, y) = corridors;
    }
}

static inline void reach(const Quest *quest, Point point, int cost, int came) {
    Node *node = node_at(point);
    if (node->search > searches || (node->search == searches && node->cost <= cost)) return;
    node->search = searches;
    node->cost = cost;
    node->came = came;
    int climb = abs(LAYER(point) - (quest->layer ? quest->layer : LAYER(quest->target)));
    int away = quest->layer ? 0 : distance(point, quest->target);
    push(&heap, (Entry){cost + ESTIMATE(away) + HASTE(away) + VIA_COST * climb, point});
}

static inline int crowding(int cover, int history) {
    if (!board.heed_history) history = 0;
    return (cover ? board.overlap_price + 32 * history : 8 * history) >> precedence;
}

static int access_cost(const Access *access) { return access->cost + 2 * crowding(access->cover, access->history); }

/* Crosstalk on the clock's trunk makes it early at one register and late at the next, so wires keep clear of it. */
static inline int coupled_sides(const Net *net, const Node *node, Point point, int kind) {
    if (!net->is_clock) return node->beside_clock;
    return !!node_at(beside(point, kind, 0))->cover[kind] + !!node_at(beside(point, kind, 1))->cover[kind];
}

static inline void expand(const Quest *quest, Point point, const Node *node, Rect window) {
    int index = LAYER(point), net = quest->net - board.nets.at;
    const Layer *layer = &board.layers[index];
    int price = layer_price[index] + (index == board.layer_count - 1 ? quest->net->top_layer_price : 0);
    bool by_via = node->came == FROM_VIA || node->came == UP || node->came == DOWN;
    for (int way = 0; way < WAYS; way++) {
        int kind = way % KINDS, cost = VIA_COST;
        if (kind == UP) {
            if (way == UP ? index + 1 == board.layer_count || !has_point(layer + 1, point) : !index) continue;
            if (by_via && needs_wire(index)) continue;
        } else {
            if (way == WEST ? X(point) < layer->step_x : way == SOUTH && Y(point) < layer->step_y) continue;
            cost = (kind == EAST ? layer->step_x * board.pitch_x : layer->step_y * board.pitch_y) * price / 16;
            if ((kind == EAST) != layer->horizontal) cost *= WRONG_WAY;
        }
        Point next = moved(point, way);
        if (X(next) < window.x0 || X(next) > window.x1 || Y(next) < window.y0 || Y(next) > window.y1) continue;
        size_t place = place_of(way < KINDS ? point : next);
        if (is_blocked(place, kind, net)) continue;
        if (*tile_of(X(next), Y(next)) != corridors) continue;
        int vertex = vertex_at(next);
        if (vertex >= 0 && (quest->layer || group_of(vertex) == quest->group)) continue;
        const Node *holder = &board.nodes[place];
        if (kind != UP) cost += cost * CLOCK_COUPLING * coupled_sides(quest->net, holder, way < KINDS ? point : next, kind);
        reach(quest, next, node->cost + cost + crowding(holder->cover[kind], holder->history[kind]), way);
    }
}

static void seed(const Quest *quest, int came) {
    heap.count = 0;
    searches += 2; /* One above marks a point as settled. */
    if (!quest->pin) {
        EACH(start, starts) reach(quest, *start, 0, came);
        return;
    }
    for (Access *access = board.accesses.at + quest->pin->first; access < board.accesses.at + quest->pin->first + quest->pin->count; access++)
        if (!access->blocked) reach(quest, access->point, access_cost(access), FROM_START);
}

/* The cheapest access at this point to `wanted`, or to any other pin of the net that has none yet. */
static int access_at(const Quest *quest, Point point, bool wanted) {
    int best = 0;
    for (int index = node_at(point)->access; index; index = board.accesses.at[index].next) {
        const Access *access = &board.accesses.at[index];
        const Pin *pin = &board.pins.at[access->pin];
        if (access->blocked || pin->chosen || board.nets.at + pin->net != quest->net || (pin == quest->pin) != wanted) continue;
        if (!best || access_cost(access) < access_cost(&board.accesses.at[best])) best = index;
    }
    return best;
}

static bool search_within(const Quest *quest, Rect window, int came, Point *end) {
    int best = INT_MAX, last_access = 0;
    seed(quest, came);
    while (heap.count && heap.at[0].estimate < best) {
        Point point = pop(&heap).place;
        Node *node = node_at(point);
        if (node->search > searches) continue;
        node->search++;
        int vertex = vertex_at(point);
        if (quest->layer ? LAYER(point) == quest->layer : vertex >= 0 && group_of(vertex) != quest->group) {
            if (node->cost < best) best = node->cost, last_access = 0, *end = point;
            continue;
        }
        int access = node->access && !quest->layer ? access_at(quest, point, false) : 0;
        if (access && node->cost + access_cost(&board.accesses.at[access]) < best)
            best = node->cost + access_cost(&board.accesses.at[access]), last_access = access, *end = point;
        expand(quest, point, node, window);
    }
    if (best == INT_MAX) return false;
    Point point = *end;
    for (int came; (came = node_at(point)->came) < WAYS; point = moved(point, OPPOSITE(came))) add_link(point, OPPOSITE(came));
    if (quest->pin) choose_access(access_at(quest, point, true));
    if (last_access) choose_access(last_access);
    return true;
}

static bool search(const Quest *quest, int came, Point *end) {
    Point a = quest->near, b = quest->target;
    Rect whole = {0, 0, board.columns - 1, board.rows - 1};
    int margin = corridor_margin + 8;
    Rect window = {MIN(X(a), X(b)) - margin, MIN(Y(a), Y(b)) - margin, MIN(whole.x1, MAX(X(a), X(b)) + margin),
                   MIN(whole.y1, MAX(Y(a), Y(b)) + margin)};
    if (distance(a, b) < NEARBY && search_within(quest, window, came, end)) return true;
    while (!search_within(quest, whole, came, end)) {
        /* A jumper's end may be walled in by its own net. To find that out would mean searching the whole die. */
        if (came == FROM_VIA || corridor_margin > WIDEST_MARGIN) return false;
        open_corridor(quest->net, 4 * corridor_margin);
    }
    return true;
}

/* Moves the quest's target to the part of the net that is nearest to `from`, if that beats `best`. */
static int aim(Quest *quest, Point from, int best) {
    for (int index = 0; index < graph.count; index++) {
        int length = distance(from, graph.at[index].point);
        if (length < best && group_of(index) != quest->group) best = length, quest->near = from, quest->target = graph.at[index].point;
    }
    EACH_PIN(pin, quest->net) {
        Point point = board.accesses.at[pin->first].point;
        if (!pin->chosen && pin != quest->pin && distance(from, point) < best)
            best = distance(from, point), quest->near = from, quest->target = point;
    }
    return best;
}

/* -1 if there is only one. */
static int smallest_group(void) {
    int *sizes = zeroed(graph.count, sizeof *sizes), best = group_of(0);
    for (int index = 0; index < graph.count; index++) sizes[group_of(index)]++;
    for (int index = 0; index < graph.count; index++)
        if (sizes[index] && sizes[index] < sizes[best]) best = index;
    if (sizes[best] == graph.count) best = -1;
    free(sizes);
    return best;
}

bool connect_all(Net *net) {
    Point end;
    EACH_PIN(pin, net) {
        if (pin->chosen) continue;
        Quest quest = {.net = net, .pin = pin, .group = -1};
        aim(&quest, board.accesses.at[pin->first].point, INT_MAX);
        if (!search(&quest, FROM_START, &end)) return false;
    }
    for (int group; (group = smallest_group()) >= 0;) {
        Quest quest = {.net = net, .group = group};
        starts.count = 0;
        for (int index = 0; index < graph.count; index++)
            if (group_of(index) == group) PUSH(starts, graph.at[index].point);
        int best = INT_MAX, stride = starts.count / 16 + 1;
        for (int at = 0; at < starts.count; at++) {
            const Vertex *vertex = &graph.at[vertex_at(starts.at[at])];
            bool is_cut = !vertex->pins && __builtin_popcount(vertex->ways) == 1;
            if (is_cut || at % stride == 0) best = aim(&quest, vertex->point, best);
        }
        if (!search(&quest, FROM_START, &end)) return false;
    }
    return true;
}

/* Joins the two groups that hold `from` and `to` by a path that first climbs to `layer`. */
bool connect_over(Net *net, Point from, Point to, int layer) {
    Quest quest = {.net = net, .layer = layer, .near = from, .target = to};
    starts.count = 0;
    PUSH(starts, from);
    if (!search(&quest, FROM_START, &starts.at[0])) return false;
    quest.layer = 0;
    quest.group = group_of(vertex_at(starts.at[0]));
    return search(&quest, FROM_VIA, &from);
}
