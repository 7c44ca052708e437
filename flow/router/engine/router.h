/* A gridded detailed router that settles conflicts by negotiation. Lengths are in nm.
 *
 * A route is made of links: a step east, a step north, or a via up. Each link counts the shapes that it would be
 * too close to, so the search sees the spacing rules as one number, and any two nets may overlap at a price.
 */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_LAYERS 4
#define LIST(type) struct { type *at; int count, room; }
#define PUSH(list, ...) \
    ((list).at = with_room((list).at, (list).count, &(list).room, sizeof *(list).at), \
     (list).at[(list).count++] = (__VA_ARGS__))
#define EACH(item, list) for (__typeof__(*(list).at) *item = (list).at; item < (list).at + (list).count; item++)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

enum { EAST, NORTH, UP, KINDS, WEST = KINDS, SOUTH, DOWN, WAYS };
#define OPPOSITE(way) (((way) + KINDS) % WAYS)

typedef uint32_t Point;
#define POINT(x, y, layer) ((Point)(x) | (Point)(y) << 15 | (Point)(layer) << 30)
#define X(point) ((int)((point) & 0x7fff))
#define Y(point) ((int)((point) >> 15 & 0x7fff))
#define LAYER(point) ((int)((point) >> 30))

typedef struct { int x0, y0, x1, y1; } Rect;

typedef struct {
    int width, spacing, wide_spacing, area, thickness, horizontal;
    int step_x, step_y, phase_x, phase_y; /* Its tracks, in points of the grid. */
    int bare_ratio, diode_ratio, ratio_per_um2; /* Antenna limits, without and with diffusion. */
    Rect pad_up, pad_down;
} Layer;

typedef struct {
    uint16_t cover[KINDS], history[KINDS];
    int cost, vertex, access;
    uint32_t search;
    uint8_t came, beside_clock;
} Node;

/* A way into a pin: from a point to (x, y), where the pin's own metal is or a contact leads down to it. */
typedef struct {
    Point point;
    int contact, x, y, cost;
    Rect metal[3]; /* The contact's pad, then any wires from the point to it. */
    int parts, pin, next, cover, history;
    bool blocked;
} Access;

typedef struct { int net, first, count, chosen, own_cover, gate_area, diffusion_area, inner_metal[MOST_LAYERS]; } Pin;
typedef struct { Point point; uint16_t kind, own_cover; } Link;
/* (x, y) is a point of the route that it touches. */
typedef struct { Rect rect; int layer, x, y; } Shape;
typedef LIST(Point) Points;
typedef LIST(Shape) Shapes;

typedef struct {
    int first_pin, pin_count, reroutes, precedence, top_layer_price;
    bool is_clock, antenna, was_bridged, troubled;
    int64_t resumed_length;
    Rect bounds;
    LIST(Rect) guides;
    LIST(Link) links;
    Shapes metal_pins, shapes, patches;
    Shapes earlier; /* The ends of each run of a route that it had. A via has no length, and a contact is on layer -1. */
    Points flaws;
} Net;

/* The net in work, as a graph. `ways` has a bit for each link that leaves the point. */
typedef struct { Point point; int group, pins; uint8_t ways; } Vertex;
typedef LIST(Vertex) Vertices;

typedef struct {
    Rect die;
    int origin_x, origin_y, pitch_x, pitch_y, columns, rows, tiles_across, layer_count, contact_pitch;
    Layer layers[MOST_LAYERS];
    Node *nodes;
    uint8_t *fixed; /* A bit for each kind of link that is blocked, then one for each that has an owner. */
    int *owners;
    LIST(Access) accesses;
    LIST(Pin) pins;
    LIST(Net) nets;
    int overlap_price;
    bool heed_history, has_own_plan;
} Board;

extern Board board;
extern Vertices graph;

/* Neighbours in the plane are near each other in memory, and no page under a macro is ever touched. */
static inline size_t place_of(Point point) {
    size_t tile = (size_t)(Y(point) >> 4) * board.tiles_across + (X(point) >> 4);
    return tile << 10 | LAYER(point) << 8 | (Y(point) & 15) << 4 | (X(point) & 15);
}
static inline Node *node_at(Point point) { return &board.nodes[place_of(point)]; }
static inline int x_of(Point point) { return board.origin_x + X(point) * board.pitch_x; }
static inline int y_of(Point point) { return board.origin_y + Y(point) * board.pitch_y; }
static inline int distance(Point a, Point b) {
    return abs(X(a) - X(b)) * board.pitch_x + abs(Y(a) - Y(b)) * board.pitch_y;
}
static inline Point moved(Point point, int way) {
    const Layer *layer = &board.layers[LAYER(point)];
    Point step = way % KINDS == EAST ? (Point)layer->step_x : way % KINDS == NORTH ? (Point)layer->step_y << 15 : 1u << 30;
    return way < KINDS ? point + step : point - step;
}
/* The point on the next track to one `side`, 0 or 1, of a wire of this kind; or at the die's edge its own. */
static inline Point beside(Point point, int kind, int side) {
    const Layer *layer = &board.layers[LAYER(point)];
    int place = kind == EAST ? Y(point) : X(point), step = kind == EAST ? layer->step_y : layer->step_x;
    if (side ? place + step >= (kind == EAST ? board.rows : board.columns) : place < step) return point;
    return moved(point, (kind == EAST ? NORTH : EAST) + (side ? 0 : KINDS));
}
static inline int vertex_at(Point point) {
    int index = node_at(point)->vertex;
    return index < graph.count && graph.at[index].point == point ? index : -1;
}
static inline bool has_point(const Layer *layer, Point point) {
    return (X(point) & (layer->step_x - 1)) == layer->phase_x && (Y(point) & (layer->step_y - 1)) == layer->phase_y;
}
static inline bool is_blocked(size_t place, int kind, int net) {
    int fixed = board.fixed[place] >> kind;
    return fixed & 1 || (fixed >> KINDS & 1 && board.owners[place * KINDS + kind] != net);
}
#define EACH_PIN(pin, net) for (Pin *pin = board.pins.at + (net)->first_pin; pin < board.pins.at + (net)->first_pin + (net)->pin_count; pin++)

/* board.c */
void *with_room(void *items, int count, int *room, size_t size);
void *zeroed(size_t count, size_t size);
void make_grid(void);
void fix_shape(Rect rect, int layer, int net);
void cover_with(const Net *net, int change);
bool contains(Rect a, Rect b);
bool too_close(Rect a, Rect b, int spacing);
Rect shifted(Rect rect, int x, int y);
Rect wire_between(Point from, Point to);
bool needs_wire(int layer);

/* graph.c */
int add_vertex(Point point);
void add_link(Point point, int way);
void drop_link(Point point, int way);
void choose_access(int access);
int group_of(int vertex);
void regroup(int top_layer);
void prune(void);

/* planning.c */
void plan_guides(void);

/* search.c */
void open_corridor(const Net *net, int margin);
bool connect_all(Net *net);
bool connect_over(Net *net, Point from, Point to, int layer);

/* shapes.c */
void draw(Net *net);

/* antenna.c */
bool mend_antennas(Net *net);

/* earlier.c */
void add_earlier(Net *net, int layer, Rect ends);
bool restore(Net *net);
void guide_between_pins(Net *net);
void guide_along_earlier(Net *net);

/* negotiation.c */
bool resume(void);
int negotiate(int first_round);
void shorten(void);
double harm_of_detours(void);
void straighten(void);
void find_trouble(Net *net, Points *trouble, int blame);

/* output.c */
void write_net(FILE *file, Net *net);
