/* Routes every net, then those in conflict again and again, while overlaps and the places of past ones grow dearer. */
#include <time.h>
#include "router.h"

/* Steeper prices and blame scatter the wires, and settle later. */
#define FIRST_PRICE 500
#define LAST_PRICE 2500
#define BLAME 25
#define SHORTENING_PRICE 5000
#define SMALL_NET 60
#define MOST_TROUBLE 400
#define SMALLEST_KEPT_PART 24
#define FEW_OVERLAPS 1000
#define LONGEST_REACH 2000
/* Rounds without progress before giving up. They are cheap when few nets are left. */
#define PATIENCE 60
#define FEW_NETS 100
#define MOST_ROUNDS 2000
/* Moving a trunk of the clock would shift the slacks that mending went by, so for these rounds the others give way. */
#define CLOCK_STANDS 40
/* Where too many nets insist on a direct way, some must go round after all. Each gives in a little after so many rounds. */
#define INSISTS 30
/* Repair has left each driver a margin for its wire, which a longer detour would use up. */
#define LONGEST(direct) ((direct) * 17 / 16 + 12000)
#define MOST_PINS_WATCHED 32

static uint32_t random_below(uint32_t limit) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % limit;
}

static void blame_link(const Link *link, int blame) {
    uint16_t *history = &node_at(link->point)->history[link->kind];
    *history = MIN(UINT16_MAX, *history + blame);
}

static bool is_near(Point point, const Points *places, int reach) {
    EACH(place, *places)
        if (distance(point, *place) <= reach) return true;
    return false;
}

/* Lists where the net breaks a rule, and adds `blame` to the history there. */
void find_trouble(Net *net, Points *trouble, int blame) {
    int reach = board.pitch_x + board.pitch_y;
    trouble->count = 0;
    EACH(link, net->links) {
        bool overlaps = node_at(link->point)->cover[link->kind] > link->own_cover;
        if (overlaps) PUSH(*trouble, link->point);
        if (overlaps || is_near(link->point, &net->flaws, reach)) blame_link(link, blame);
    }
    EACH_PIN(pin, net) {
        Access *access = &board.accesses.at[pin->chosen];
        if (access->cover > pin->own_cover) PUSH(*trouble, access->point);
        if (access->cover > pin->own_cover || is_near(access->point, &net->flaws, reach)) access->history += blame;
    }
    EACH(flaw, net->flaws) PUSH(*trouble, *flaw);
    if (net->antenna) PUSH(*trouble, board.accesses.at[board.pins.at[net->first_pin].chosen].point);
}

/* Short pieces without a pin would only lead the search astray. */
static void drop_scraps(void) {
    int *worth = zeroed(graph.count, sizeof *worth);
    for (int index = 0; index < graph.count; index++) worth[group_of(index)] += graph.at[index].pins ? SMALLEST_KEPT_PART : 1;
    for (int index = 0; index < graph.count; index++)
        if (worth[group_of(index)] < SMALLEST_KEPT_PART) graph.at[index].ways = 0;
    free(worth);
    regroup(MOST_LAYERS);
}

/* Makes it the net in work, without what lies within `reach` of the trouble. With none given, all of it goes. */
static void load(Net *net, const Points *trouble, int reach) {
    graph.count = 0;
    EACH(link, net->links)
        if (trouble && !is_near(link->point, trouble, reach)) add_link(link->point, link->kind);
    EACH_PIN(pin, net) {
        Point point = board.accesses.at[pin->chosen].point;
        if (trouble && !is_near(point, trouble, reach)) choose_access(pin->chosen);
        else pin->chosen = 0;
    }
    drop_scraps();
}

/* A net covers its own links too, so each remembers by how much. */
static void commit(Net *net) {
    draw(net);
    net->bounds = wire_between(graph.at[0].point, graph.at[0].point);
    EACH(shape, net->shapes) {
        Rect a = net->bounds, b = shape->rect;
        net->bounds = (Rect){MIN(a.x0, b.x0), MIN(a.y0, b.y0), MAX(a.x1, b.x1), MAX(a.y1, b.y1)};
    }
    net->links.count = 0;
    EACH(vertex, graph)
        for (int kind = 0; kind < KINDS; kind++)
            if (vertex->ways >> kind & 1) PUSH(net->links, (Link){vertex->point, kind, node_at(vertex->point)->cover[kind]});
    EACH_PIN(pin, net) pin->own_cover = board.accesses.at[pin->chosen].cover;
    cover_with(net, 1);
    EACH(link, net->links) link->own_cover = node_at(link->point)->cover[link->kind] - link->own_cover;
    EACH_PIN(pin, net) pin->own_cover = board.accesses.at[pin->chosen].cover - pin->own_cover;
}

static int stubbornness(const Net *net) { return MIN(net->reroutes, 48); }

static void complete(Net *net) {
    open_corridor(net, 8 + stubbornness(net) + 32 * net->precedence);
    if (!connect_all(net) || (prune(), !mend_antennas(net))) {
        printf("No path reaches every pin of net %d.\n", (int)(net - board.nets.at));
        exit(NO_PATH);
    }
    commit(net);
}

/* Two wires that cross where only one metal is free would just push the crossing along. So at times far more of a
 * stubborn net is taken up. */
static int reach_of(const Net *net) {
    int reach = 2000 + random_below(3000 + 500 * stubbornness(net));
    return net->reroutes > 32 ? reach << random_below(MIN(net->reroutes / 16, 8)) : reach;
}

static void reroute(Net *net, const Points *trouble) {
    bool whole = !trouble || net->antenna || net->links.count < SMALL_NET || trouble->count > MOST_TROUBLE;
    cover_with(net, -1);
    load(net, whole ? NULL : trouble, reach_of(net));
    complete(net);
}

static int64_t length_of(const Net *net) {
    int64_t length = 0;
    EACH(link, net->links) length += link->kind == UP ? 1000 : distance(link->point, moved(link->point, link->kind));
    return length;
}

/* Lays the earlier routes again, and then mends those whose pins have changed. False if there are none. */
bool resume(void) {
    int pieces = 0, changed = 0;
    EACH(net, board.nets) pieces |= net->earlier.count;
    if (!pieces) return false;
    board.overlap_price = LAST_PRICE;
    EACH(net, board.nets) {
        bool is_whole = restore(net);
        if (!is_whole || !net->guides.count) guide_between_pins(net);
        guide_along_earlier(net);
        if (is_whole) complete(net);
    }
    EACH(net, board.nets) {
        net->troubled = true;
        if (!net->shapes.count) {
            restore(net);
            drop_scraps();
            complete(net);
            changed++;
        }
        net->resumed_length = length_of(net);
    }
    printf("%d of %d nets have changed\n", changed, board.nets.count);
    return true;
}

/* Where the nets that moved in this round still overlap others. Only there can a clean net have met trouble. */
static Points overlaps;

static bool may_be_troubled(const Net *net) {
    if (net->troubled || overlaps.count > FEW_OVERLAPS) return true;
    EACH(place, overlaps)
        if (too_close(net->bounds, wire_between(*place, *place), LONGEST_REACH)) return true;
    return false;
}

static int count_troubled(void) {
    static Points trouble;
    int count = 0;
    EACH(net, board.nets) {
        if (!may_be_troubled(net)) continue;
        find_trouble(net, &trouble, BLAME);
        count += net->troubled = trouble.count > 0;
    }
    return count;
}

/* Gives the number of nets that still break a rule. */
int negotiate(int first_round) {
    static Points trouble;
    int left = board.nets.count, fewest = left, best_round = 0;
    board.overlap_price = first_round ? LAST_PRICE : FIRST_PRICE;
    board.heed_history = true;
    for (int round = first_round; round < MOST_ROUNDS && left && round - best_round < (left > FEW_NETS ? PATIENCE : 8 * PATIENCE); round++) {
        overlaps.count = 0;
        EACH(net, board.nets)
            if (!round && net->is_clock) reroute(net, NULL);
        EACH(net, board.nets) {
            if (round && !may_be_troubled(net)) continue;
            if (round) find_trouble(net, &trouble, 0);
            if (round && !trouble.count) continue;
            if (net->is_clock && net->resumed_length && round < CLOCK_STANDS) continue;
            if (net->precedence && round % INSISTS == 0) net->precedence--;
            if (round || !net->is_clock) reroute(net, round ? &trouble : NULL);
            net->reroutes += round > 0;
            net->troubled = true;
            find_trouble(net, &trouble, 0);
            EACH(place, trouble) PUSH(overlaps, *place);
        }
        left = count_troubled();
        if (left < 0.9 * fewest) fewest = left, best_round = round;
        printf("Round %d: %d nets in conflict after %.1f s\n", round + 1, left, (double)clock() / CLOCKS_PER_SEC);
        fflush(stdout);
        board.overlap_price = MIN(LAST_PRICE, board.overlap_price * 6 / 5);
    }
    return left;
}

/* Negotiation leaves detours that are no longer needed. Each net keeps a fresh route if that is clean and shorter. */
void shorten(void) {
    static Points trouble, nothing;
    static LIST(Link) links;
    static LIST(int) accesses;
    board.overlap_price = SHORTENING_PRICE;
    board.heed_history = false;
    EACH(net, board.nets) {
        if (!net->reroutes) continue;
        int64_t before = length_of(net);
        links.count = accesses.count = 0;
        EACH(link, net->links) PUSH(links, *link);
        EACH_PIN(pin, net) PUSH(accesses, pin->chosen);
        reroute(net, NULL);
        find_trouble(net, &trouble, 0);
        if (!trouble.count && length_of(net) <= before) continue;
        cover_with(net, -1);
        net->links.count = net->antenna = 0;
        EACH(link, links) PUSH(net->links, *link);
        for (int at = 0; at < net->pin_count; at++) board.pins.at[net->first_pin + at].chosen = accesses.at[at];
        load(net, &nothing, 0);
        commit(net);
    }
}

/* The length of a spanning tree of its pins. */
static int64_t direct_length(const Net *net) {
    Point points[MOST_PINS_WATCHED];
    int gaps[MOST_PINS_WATCHED], left = 0;
    EACH_PIN(pin, net) points[left] = board.accesses.at[pin->chosen].point, gaps[left++] = INT32_MAX;
    int64_t length = 0;
    for (Point joined = points[--left]; left; left--) {
        int nearest = 0;
        for (int at = 0; at < left; at++) {
            gaps[at] = MIN(gaps[at], distance(joined, points[at]));
            if (gaps[at] < gaps[nearest]) nearest = at;
        }
        length += gaps[nearest], joined = points[nearest];
        points[nearest] = points[left - 1], gaps[nearest] = gaps[left - 1];
    }
    return length;
}

/* By how much the net is longer than its driver was chosen for. */
static int64_t excess_of(const Net *net) {
    int64_t length = length_of(net), before = LONGEST(net->resumed_length);
    if (net->pin_count > MOST_PINS_WATCHED || length <= before) return 0;
    return MAX(0, length - MAX(before, LONGEST(direct_length(net)) + 2500 * net->pin_count));
}

/* One long detour does more harm than several short ones. */
double harm_of_detours(void) {
    double harm = 0;
    EACH(net, board.nets) {
        double excess = excess_of(net) / 1000.0;
        harm += excess * excess;
    }
    printf("The squares of the detours add up to %.0f um2\n", harm);
    return harm;
}

/* A net that has gone far round takes a direct way, and minds conflicts less than those that must now give way. */
void straighten(void) {
    int count = 0;
    board.overlap_price = LAST_PRICE;
    board.heed_history = false;
    EACH(net, board.nets) {
        net->troubled = true; /* Any may now be in the way. */
        if (!excess_of(net)) continue;
        net->precedence += 1 + !net->precedence, count++;
        reroute(net, NULL);
    }
    printf("%d nets had gone far round\n", count);
}
