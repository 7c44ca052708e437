/* Plans each net's way, if no global router has, across the tiles of the grid.
 *
 * The price of crossing between two tiles rises steeply as its free tracks run out, so wires spread over all the
 * room that there is. Nets in the fullest places are planned again, round after round.
 */
#include <limits.h>
#include "heap.h"

#define ROUNDS 5
#define ROUNDS_OF_ALL 3
#define TILE 16
#define BEND 3000
#define MARGIN 40
/* Tracks that each pin in a tile costs, of those that run east and those that run north. */
static const float pin_toll[2] = {0.42f, 0.36f};
/* Beyond this share of the free tracks, detailed routing gets hard. */
#define FULL 0.72f
/* With so many crossings of wires in places that have too few tracks, and such a share of all, routing takes hours and fails. */
#define HOPELESS_CROSSINGS 5000
#define HOPELESS_SHARE 0.03
#define CORNER_REACH 16
#define CORNER_TOLL 0.5f

/* Each of the two entries is for the crossing to the east and to the north. */
typedef struct { float room[2], used[2], history[2]; int cost, search, in_tree, came; } Tile;
typedef struct { int tile, away, nearest; } Waiting;
typedef LIST(int) Numbers;

static Tile *tiles;
static int across, up, searches, trees;
static Heap heap;
static Numbers *crossings; /* For each net: 2 * tile + axis. */

static int tile_at(Point point) { return Y(point) / TILE * across + X(point) / TILE; }
static int length_of(int axis) { return TILE * (axis ? board.pitch_y : board.pitch_x); }
static int apart(int a, int b) { return abs(a % across - b % across) * length_of(0) + abs(a / across - b / across) * length_of(1); }
static int pin_tile(const Pin *pin) { return tile_at(board.accesses.at[pin->first].point); }

/* A track counts by the share of it that no fixed shape blocks, less the room that a way round takes. */
static float free_tracks(int column, int row, int axis) {
    float room = 0;
    for (int index = 0; index < board.layer_count; index++) {
        const Layer *layer = &board.layers[index];
        if (layer->horizontal == axis) continue;
        int side = axis ? layer->step_x : layer->step_y, along = axis ? layer->step_y : layer->step_x;
        for (int track = axis ? layer->phase_x : layer->phase_y; track < TILE; track += side) {
            int blocked = 0;
            for (int at = (axis ? layer->phase_y : layer->phase_x) + TILE / 2; at < TILE + TILE / 2; at += along) {
                Point point = POINT(column * TILE + (axis ? track : at), row * TILE + (axis ? at : track), index);
                blocked += along * !!(board.fixed[place_of(point)] >> axis & (1 | 1 << KINDS));
            }
            room += blocked ? MAX(0, 0.5f - (float)blocked / TILE) : 1;
        }
    }
    return room;
}

static bool is_covered(int column, int row) {
    if (column < 0 || column >= across || row < 0 || row >= up) return true;
    return tiles[row * across + column].room[0] + tiles[row * across + column].room[1] < 1;
}

/* Whether open space lies this way, and not just the gap to the next block. */
static bool is_open(int column, int row, int east, int north) {
    for (int step = 2; step <= CORNER_REACH; step++)
        if (is_covered(column + step * east, row + step * north)) return false;
    return true;
}

/* Every wire that goes round a block would pass its very corner, and bend there, which takes more room. */
static void spare_corners(void) {
    float *lost = zeroed((size_t)across * up, sizeof *lost);
    for (int row = 0; row < up; row++)
        for (int column = 0; column < across; column++) {
            if (!is_covered(column, row) || !(is_open(column, row, 1, 0) || is_open(column, row, -1, 0))) continue;
            if (!is_open(column, row, 0, 1) && !is_open(column, row, 0, -1)) continue;
            for (int y = MAX(0, row - CORNER_REACH); y <= MIN(up - 1, row + CORNER_REACH); y++)
                for (int x = MAX(0, column - CORNER_REACH); x <= MIN(across - 1, column + CORNER_REACH); x++) {
                    float nearness = 1 - (float)MAX(abs(x - column), abs(y - row)) / CORNER_REACH;
                    lost[y * across + x] = MAX(lost[y * across + x], CORNER_TOLL * nearness);
                }
        }
    for (int tile = 0; tile < across * up; tile++)
        for (int axis = 0; axis < 2; axis++) tiles[tile].room[axis] *= 1 - lost[tile];
    free(lost);
}

static void measure_room(void) {
    for (int row = 0; row < up; row++)
        for (int column = 0; column < across; column++) {
            if (column + 1 < across) tiles[row * across + column].room[0] = free_tracks(column, row, 0);
            if (row + 1 < up) tiles[row * across + column].room[1] = free_tracks(column, row, 1);
        }
    spare_corners();
    EACH(pin, board.pins) {
        int tile = pin_tile(pin);
        for (int axis = 0; axis < 2; axis++) {
            int before = tile - (axis ? across : 1);
            tiles[tile].used[axis] += pin_toll[axis] / 2;
            if (before >= 0) tiles[before].used[axis] += pin_toll[axis] / 2;
        }
    }
}

static float fullness(int crossing, int more) {
    const Tile *tile = &tiles[crossing / 2];
    return (tile->used[crossing % 2] + more) / MAX(tile->room[crossing % 2], 0.5f);
}

static int price_of(int crossing) {
    float share = MIN(fullness(crossing, 1) / FULL, 3), square = share * share;
    return length_of(crossing % 2) * (1 + tiles[crossing / 2].history[crossing % 2] + 1.2f * square * square * square);
}

static void reach_tile(int tile, int cost, int came, int target) {
    Tile *reached = &tiles[tile];
    if (reached->search > searches || (reached->search == searches && reached->cost <= cost)) return;
    reached->search = searches, reached->cost = cost, reached->came = came;
    push(&heap, (Entry){cost + apart(tile, target) * 5 / 4, tile});
}

/* Adds to the tree the cheapest way from `start` to any of it. `target` is its nearest tile. */
static void join(int start, int target, Numbers *tree, Numbers *route) {
    int x[] = {start % across, target % across}, y[] = {start / across, target / across};
    int left = MAX(0, MIN(x[0], x[1]) - MARGIN), right = MIN(across - 1, MAX(x[0], x[1]) + MARGIN);
    int bottom = MAX(0, MIN(y[0], y[1]) - MARGIN), top = MIN(up - 1, MAX(y[0], y[1]) + MARGIN);
    int tile;
    heap.count = 0;
    searches += 2; /* One above marks a tile as settled. */
    reach_tile(start, 0, 0, target);
    while (tiles[tile = pop(&heap).place].in_tree != trees) {
        if (tiles[tile].search > searches) continue;
        tiles[tile].search++;
        int column = tile % across, row = tile / across;
        int moves[] = {column < right, -(column > left), across * (row < top), -across * (row > bottom)};
        for (int way = 0; way < 4; way++) {
            int move = moves[way], bend = tiles[tile].came && tiles[tile].came != move ? BEND : 0;
            if (!move) continue;
            int cost = tiles[tile].cost + bend + price_of(2 * MIN(tile, tile + move) + way / 2);
            reach_tile(tile + move, MIN(INT_MAX / 2, cost), move, target);
        }
    }
    for (int move; (move = tiles[tile].came); tiles[tile].in_tree = trees) {
        PUSH(*route, 2 * MIN(tile, tile - move) + (abs(move) > 1));
        PUSH(*tree, tile -= move);
    }
}

/* The pin that is nearest to the tree joins it next. */
static void plan(const Net *net, Numbers *route) {
    static Numbers tree;
    static LIST(Waiting) waiting;
    EACH(crossing, *route) tiles[*crossing / 2].used[*crossing % 2]--;
    route->count = tree.count = waiting.count = 0;
    EACH_PIN(pin, net) PUSH(waiting, (Waiting){pin_tile(pin), INT_MAX, 0});
    PUSH(tree, waiting.at[--waiting.count].tile);
    tiles[tree.at[0]].in_tree = ++trees;
    for (int seen = 0; waiting.count;) {
        Waiting *next = waiting.at;
        EACH(pin, waiting) {
            for (int at = seen; at < tree.count; at++)
                if (apart(pin->tile, tree.at[at]) < pin->away) pin->away = apart(pin->tile, pin->nearest = tree.at[at]);
            if (pin->away < next->away) next = pin;
        }
        seen = tree.count;
        join(next->tile, next->nearest, &tree, route);
        *next = waiting.at[--waiting.count];
    }
    EACH(crossing, *route) tiles[*crossing / 2].used[*crossing % 2]++;
}

static bool is_crowded(const Numbers *route) {
    EACH(crossing, *route)
        if (fullness(*crossing, 0) > FULL) return true;
    return false;
}

static bool is_hopeless(void) {
    int all = 0, overfull = 0;
    for (int index = 0; index < board.nets.count; index++)
        EACH(crossing, crossings[index]) all++, overfull += fullness(*crossing, 0) > 1;
    return overfull > HOPELESS_CROSSINGS && overfull > HOPELESS_SHARE * all;
}

static void add_guide(Net *net, int tile) {
    Point corner = POINT(tile % across * TILE, tile / across * TILE, 0), far = corner + POINT(TILE - 1, TILE - 1, 0);
    PUSH(net->guides, (Rect){x_of(corner), y_of(corner), x_of(far), y_of(far)});
}

void plan_guides(void) {
    EACH(net, board.nets)
        if (net->guides.count) return;
    board.has_own_plan = true;
    across = MAX(2, (board.columns - 1) / TILE + 1), up = (board.rows - 1) / TILE + 1;
    tiles = zeroed((size_t)across * up, sizeof *tiles);
    crossings = zeroed(board.nets.count, sizeof *crossings);
    measure_room();
    for (int round = 0; round < ROUNDS; round++) {
        double length = 0;
        int crowded = 0;
        for (int index = 0; index < board.nets.count; index++) {
            if (round < ROUNDS_OF_ALL || is_crowded(&crossings[index])) plan(&board.nets.at[index], &crossings[index]);
            EACH(crossing, crossings[index]) length += length_of(*crossing % 2) / 1e6;
        }
        for (int crossing = 0; crossing < 2 * across * up; crossing++) {
            float over = fullness(crossing, 0) - FULL;
            if (over > 0) tiles[crossing / 2].history[crossing % 2] += MIN(over, 0.3f), crowded++;
        }
        printf("Plan %d: %.1f mm of wire, %d crowded crossings\n", round + 1, length, crowded);
        fflush(stdout);
    }
    if (is_hopeless()) exit(TOO_CROWDED);
    EACH(net, board.nets) {
        EACH_PIN(pin, net) add_guide(net, pin_tile(pin));
        EACH(crossing, crossings[net - board.nets.at]) {
            add_guide(net, *crossing / 2);
            add_guide(net, *crossing / 2 + (*crossing % 2 ? across : 1));
        }
    }
}
