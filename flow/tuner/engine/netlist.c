#include "tuner.h"

Type *types;
Cell *cells;
Net *nets;
int type_count, cell_count, net_count;
Roles roles;

void *grown(void *memory, size_t bytes) {
    if (!(memory = realloc(memory, bytes + 1))) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return memory;
}

static bool is_full(int count) { return !(count & (count - 1)); }

int new_net(void) {
    if (is_full(net_count)) nets = grown(nets, (2 * net_count + 1) * sizeof *nets);
    nets[net_count] = (Net){.driver = -1, .stretch = 1, .at.slew = {0.15f, 0.15f}};
    return net_count++;
}

void attach(int cell, int pin, int to) {
    Net *net = &nets[to];
    cells[cell].is.in[pin] = to;
    if (net->fanout == net->room) net->sinks = grown(net->sinks, (net->room = 2 * net->room + 2) * sizeof(Sink));
    net->sinks[net->fanout++] = (Sink){cell, pin};
}

void detach(int cell, int pin) {
    Net *net = &nets[cells[cell].is.in[pin]];
    EACH(at, net->fanout) {
        if (net->sinks[at].cell != cell || net->sinks[at].pin != pin) continue;
        net->sinks[at] = net->sinks[--net->fanout];
        return;
    }
}

int add_cell(const Part *part, int origin, float x, float y) {
    if (is_full(cell_count)) cells = grown(cells, (2 * cell_count + 1) * sizeof *cells);
    int cell = cell_count++;
    cells[cell] = (Cell){.is = *part, .origin = origin, .alive = true, .x = x, .y = y};
    EACH(pin, types[part->type].inputs) attach(cell, pin, part->in[pin]);
    EACH(pin, types[part->type].outputs) nets[part->out[pin]].driver = cell;
    return cell;
}

// The logic that only this cell read goes with it.
void remove_cell(int cell) {
    Part part = cells[cell].is;
    cells[cell].alive = false;
    EACH(pin, types[part.type].inputs) detach(cell, pin);
    EACH(pin, types[part.type].inputs) {
        int driver = nets[part.in[pin]].driver, readers = 0;
        if (driver < 0 || !cells[driver].alive || !types[cells[driver].is.type].is_logic) continue;
        EACH(output, types[cells[driver].is.type].outputs) readers += nets[cells[driver].is.out[output]].fanout;
        if (!readers) remove_cell(driver);
    }
}

static bool passes(const Type *type, int pin) {
    EACH(arc, type->arc_count) if (type->arcs[arc].from == pin) return true;
    return false;
}

// Each cell after those whose outputs pass through it. A loop is cut where the search meets it.
int in_order(int **order) {
    int count = 0, depth = 0, *stack = grown(NULL, cell_count * sizeof(int));
    signed char *next_pin = memset(grown(NULL, cell_count), -1, cell_count);
    *order = grown(*order, cell_count * sizeof(int));
    EACH(start, cell_count) {
        if (cells[start].alive && next_pin[start] < 0) next_pin[stack[depth++] = start] = 0;
        while (depth) {
            int cell = stack[depth - 1], pin = next_pin[cell]++;
            const Type *type = &types[cells[cell].is.type];
            if (pin == type->inputs) {
                (*order)[count++] = stack[--depth];
            } else if (passes(type, pin)) {
                int driver = nets[cells[cell].is.in[pin]].driver;
                if (driver >= 0 && next_pin[driver] < 0) next_pin[stack[depth++] = driver] = 0;
            }
        }
    }
    free(stack);
    free(next_pin);
    return count;
}
