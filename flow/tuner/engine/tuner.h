// The tuner lowers one cost, in um2: the cells' area, plus a price on every path that grows as exp(delay / softness).
// Summed over all paths, that price is a net's soft arrival times its weight, so a local change can be judged from
// the nets that it touches. Each end of a path has its own price, which rises while that end is late.
// Times are in ns and loads in pF.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PINS 6
#define LEAVES 4
#define PLAN_CELLS 10
#define SLEW_DELAY 0.45f  // What each ns of slew adds to the cells that follow.
#define EACH(index, count) for (int index = 0; index < (count); index++)

static inline float greater(float one, float other) { return one > other ? one : other; }
static inline float lesser(float one, float other) { return one < other ? one : other; }

// A delay or a slew is a sum of factors times 1, load, slew, sqrt(slew) and sqrt(load * slew).
typedef struct { int from, to, edge_in, edge_out; float delay[5], slew[5]; } Arc;

// Cells that may stand for another, inputs first. A pin is a net, or ~node for a net of the plan's own.
// Nodes 0 and 1 are the outputs of the cell that it replaces. In a type's forms, a net is the number of an input.
typedef struct { int type, in[PINS], out[2]; } Part;
typedef struct { int count; Part parts[PLAN_CELLS]; } Plan;

typedef struct {
    float area, load[PINS], due[PINS][2];
    int inputs, outputs, is_logic, is_smallest, arc_count, form_count;
    uint64_t table;
    Arc *arcs;
    Plan *forms;
} Type;

typedef struct { float hard[2], soft[2], slew[2]; } Timing;

typedef struct {
    Part is;
    int origin;  // Which of the given cells this is, or -1.
    bool alive;
    float x, y;
    float price[PINS], spare[PINS];  // How much more slack an end has than the tables alone would give it.
    float searched_at;  // What was at stake when its cuts were last tried in vain; 0 once a neighbour changes.
    double weight[PINS][2];
} Cell;

typedef struct { int cell, pin; } Sink;

typedef struct {
    int driver, fanout, room, pinned;  // A pinned net is a port, and keeps the sinks that stand for that.
    Sink *sinks;
    float load, wire;  // The load includes the wire.
    float stretch;     // Its routed wire over the estimate, or 1.
    float delay_per_load[2], slew_per_load[2];
    Timing at;
    double weight[2];
} Net;

extern Type *types;
extern Cell *cells;
extern Net *nets;
extern int type_count, cell_count, net_count;
extern float softness, wire_per_um, least_gain;
extern bool is_gentle;  // No area is won back, so only what is late or slow changes.

// The cells that moves add by themselves.
typedef struct { int inverters[4], buffers[4], nand, nor, nand3; } Roles;
extern Roles roles;

// netlist.c
void *grown(void *memory, size_t bytes);
int new_net(void);
int add_cell(const Part *part, int origin, float x, float y);
void attach(int cell, int pin, int net);
void detach(int cell, int pin);
void remove_cell(int cell);
int in_order(int **order);

// wires.c
typedef struct { float left, right, bottom, top; int pins; } Box;
Box with_cell(Box box, int cell);
Box box_of_driver(int net);
float wire_in(Box box, int net);
float wire_if(int net, int added, const int *removed, int removed_count);
void measure_wire(int net);
void stretch_to(int net, float wire);

// timing.c
void time_part(const Type *type, int output, const Timing *const *in, float load, Timing *out);
void time_cell(int cell);
void weigh_cell(int cell, float late);
void weigh_net(int net);
float slack_of(int cell, int pin);
double cost_of_slew(const Timing *at);
double cost_at(const Timing *at, const double *weight);
Timing loaded(int net, float more);

// structures.c: a cell on the leaves of a cut, or on one small gate each.
typedef struct { int type, leaves[3]; uint16_t table; float area; } Operand;  // ~leaf is that leaf inverted.
typedef struct { float area; int16_t type; uint8_t operands[LEAVES]; } Structure;
typedef struct { int count; Structure *all; } Structures;
extern Operand operands[];
extern Structures structures[1 << 16];
extern const uint16_t LEAF_TABLES[LEAVES];
uint16_t applied(const Type *type, const uint16_t *inputs);
void list_structures(void);

// moves.c and buffers.c
void improve_cell(int cell);
void improve_net(int net);
