/* Runs many copies of a graph of truth tables through clock cycles. Copy 0 is good, and each other has a fault.
 *
 * A node comes after its inputs, and is evaluated only if one of them has changed. A variable takes the value of
 * the node that feeds it after each step. A cycle has four steps: new inputs, then the clock high, high and low.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef uint64_t Copies __attribute__((vector_size(COPIES / 8), aligned(8)));
/* `shape` is -1 for a variable. Otherwise it points at: whether to invert, the number of products, and for each
 * the number of its literals and then those, as twice the input's position plus 1 if it is inverted. */
typedef struct { int32_t shape, first_input, first_reader, feeds; } Node;
/* `position` is -1 for the node's output. Those of one node lie together. */
typedef struct { int32_t node, position, copy, stuck; } Site;
enum { MOST_INPUTS = 12 };

static const Copies NONE;

typedef struct {
    const Node *nodes;
    const int32_t *shapes, *inputs, *readers;
    const Site *sites;
    Copies *values;
    uint64_t *stale;
    int32_t *first_site, *fed, fed_count, node_count;
} Machine;

static inline int any(const Copies *copies) {
    uint64_t found = 0;
    for (int word = 0; word < COPIES / 64; word++) found |= (*copies)[word];
    return found != 0;
}

static inline void set(Machine *machine, int32_t at, const Copies *value) {
    Copies change = *value ^ machine->values[at];
    if (!any(&change)) return;
    machine->values[at] = *value;
    const Node *node = &machine->nodes[at];
    for (int32_t each = node->first_reader; each < node[1].first_reader; each++)
        machine->stale[machine->readers[each] / 64] |= 1ull << machine->readers[each] % 64;
    if (node->feeds) machine->fed[machine->fed_count++] = at;
}

static inline void force(Copies *value, const Site *site) {
    uint64_t bit = 1ull << site->copy % 64;
    (*value)[site->copy / 64] = ((*value)[site->copy / 64] & ~bit) | (site->stuck ? bit : 0);
}

static inline void evaluate(Machine *machine, int32_t at) {
    const Node *node = &machine->nodes[at];
    const Copies *given[MOST_INPUTS];
    Copies forced[MOST_INPUTS], sum = NONE;
    for (int32_t each = node->first_input; each < node[1].first_input; each++)
        given[each - node->first_input] = &machine->values[machine->inputs[each]];
    const Site *sites = machine->sites + machine->first_site[at];
    for (const Site *site = sites; site->node == at; site++) {
        if (site->position < 0) continue;
        forced[site->position] = *given[site->position];
        force(&forced[site->position], site);
        given[site->position] = &forced[site->position];
    }
    const int32_t *shape = machine->shapes + node->shape, is_inverted = *shape++;
    for (int32_t products = *shape++; products--;) {
        Copies product = ~NONE;
        for (int32_t literals = *shape++; literals--; shape++) product &= *given[*shape / 2] ^ -(uint64_t)(*shape & 1);
        sum |= product;
    }
    sum ^= -(uint64_t)is_inverted;
    for (const Site *site = sites; site->node == at; site++)
        if (site->position < 0) force(&sum, site);
    set(machine, at, &sum);
}

__attribute__((target_clones("avx2", "default"), flatten)) static int32_t step(Machine *machine) {
    int32_t evaluated = 0;
    for (int32_t word = 0; word <= machine->node_count / 64; word++)
        for (uint64_t *stale = &machine->stale[word]; *stale; evaluated++) {
            int32_t at = 64 * word + __builtin_ctzll(*stale);
            *stale &= *stale - 1;
            evaluate(machine, at);
        }
    for (int32_t each = 0; each < machine->fed_count; each++)
        set(machine, machine->nodes[machine->fed[each]].feeds, &machine->values[machine->fed[each]]);
    machine->fed_count = 0;
    return evaluated;
}

static void drive(Machine *machine, int32_t node, uint8_t level) {
    Copies value = level ? ~NONE : NONE;
    set(machine, node, &value);
}

/* `ports` has the clock, the inputs and the outputs, and `cycles` a byte for each of them in each cycle. The
 * clock's says whether it pulses. An output's says whether it is read, and becomes copy 0's level. `levels` has each
 * node's at the start, and copy 0's at the end. `sites` ends with one on no node. Gives 0 if memory runs out. */
int run(int32_t node_count, const Node *nodes, const int32_t *shapes, const int32_t *inputs, const int32_t *readers,
        uint8_t *levels, int32_t site_count, const Site *sites, int32_t input_count, int32_t port_count,
        const int32_t *ports, int32_t cycle_count, uint8_t *cycles, int64_t *work, Copies *unseen) {
    Machine machine = {nodes, shapes, inputs, readers, sites, aligned_alloc(64, node_count * sizeof(Copies)),
                       calloc(node_count / 64 + 1, 8), calloc(node_count, 4), calloc(2 * node_count, 4), 0, node_count};
    int is_ready = machine.values && machine.stale && machine.first_site && machine.fed;
    for (int32_t at = 0; is_ready && at < node_count; at++) {
        machine.values[at] = levels[at] ? ~NONE : NONE;
        machine.first_site[at] = site_count;
        if (nodes[at].shape >= 0) machine.stale[at / 64] |= 1ull << at % 64;
        if (nodes[at].feeds) machine.fed[machine.fed_count++] = at;
    }
    for (int32_t at = site_count - 1; is_ready && at >= 0; at--) machine.first_site[sites[at].node] = at;
    for (int32_t cycle = 0; is_ready && cycle < cycle_count && (!site_count || any(unseen)); cycle++) {
        uint8_t *row = cycles + (int64_t)cycle * port_count;
        for (int32_t port = 1; port <= input_count; port++) drive(&machine, ports[port], row[port]);
        work[cycle] = step(&machine);
        for (int32_t port = input_count + 1; port < port_count; port++) {
            uint64_t good = machine.values[ports[port]][0] & 1;
            if (row[port]) *unseen &= ~(machine.values[ports[port]] ^ -good);
            row[port] = good;
        }
        for (int32_t phase = 0; phase < 3; phase++) {
            drive(&machine, ports[0], row[0] && phase < 2);
            work[cycle] += step(&machine);
        }
    }
    for (int32_t at = 0; is_ready && at < node_count; at++) levels[at] = machine.values[at][0] & 1;
    free(machine.values), free(machine.stale), free(machine.first_site), free(machine.fed);
    return is_ready;
}
