// tuner PROBLEM RESULT: run.py writes the problem and reads the result, as lists of numbers.
#include "tuner.h"

#define MOST_ROUNDS 60
#define PATIENCE 6          // Rounds without a gain, after which it stops.
#define STRIDE 0.1f         // A round aims to shorten the longest path by this share.
#define AREA_PER_SPEED 3.0  // The most area, in percent, that is spent for one percent of speed.
#define FIRST_PRICE 12.0f
#define LEAST_PRICE 0.5f
#define MOST_FOR_ONE_END 0.05f
#define EARLY_CLOCK 0.75f  // A clock's earliest arrival over its latest, under the margins of repair.

static FILE *file;
static float period, per_sink;

static double number(void) {
    double value;
    if (fscanf(file, "%lf", &value) != 1) {
        fputs("the problem is cut short\n", stderr);
        exit(1);
    }
    return value;
}

static Part read_part(void) {
    Part part = {number()};
    EACH(pin, types[part.type].inputs) part.in[pin] = number();
    EACH(pin, types[part.type].outputs) part.out[pin] = number();
    return part;
}

static void read_type(Type *type) {
    *type = (Type){0};
    type->area = number(), type->inputs = number(), type->outputs = number();
    type->is_logic = number(), type->is_smallest = number();
    EACH(half, 2) type->table |= (uint64_t)number() << 32 * half;
    EACH(pin, type->inputs) type->load[pin] = number() + per_sink, type->due[pin][0] = number(), type->due[pin][1] = number();
    type->arc_count = number();
    type->arcs = grown(NULL, type->arc_count * sizeof(Arc));
    for (Arc *arc = type->arcs; arc < type->arcs + type->arc_count; arc++) {
        arc->from = number(), arc->to = number(), arc->edge_in = number(), arc->edge_out = number();
        EACH(term, 5) arc->delay[term] = number();
        EACH(term, 5) arc->slew[term] = number();
    }
}

static void read_problem(void) {
    period = number(), wire_per_um = number(), per_sink = number(), least_gain = number(), is_gentle = number();
    type_count = number();
    types = grown(NULL, type_count * sizeof *types);
    EACH(type, type_count) read_type(&types[type]);
    for (Type *type = types; type < types + type_count; type++) {
        type->form_count = number();
        type->forms = grown(NULL, type->form_count * sizeof(Plan));
        for (Plan *form = type->forms; form < type->forms + type->form_count; form++) {
            form->count = number();
            EACH(at, form->count) form->parts[at] = read_part();
        }
    }
    EACH(size, 4) roles.inverters[size] = number();
    EACH(size, 4) roles.buffers[size] = number();
    roles.nand = number(), roles.nor = number(), roles.nand3 = number();
    for (int count = number(); net_count < count;) new_net();
    for (int count = number(); count--;) {
        Timing *at = &nets[(int)number()].at;
        at->hard[0] = at->hard[1] = at->soft[0] = at->soft[1] = number();
    }
    for (int count = number(); cell_count < count;) {
        Part part = read_part();
        float x = number(), y = number();
        int added = add_cell(&part, cell_count, x, y), given = number();
        Cell *cell = &cells[added];
        EACH(pin, types[part.type].inputs) {
            // Until `calibrate`, this is the true slack.
            cell->spare[pin] = pin < given ? number() : NAN;
            if (!types[part.type].outputs) nets[part.in[pin]].pinned = true;
            if (isfinite(types[part.type].due[pin][0])) cell->price[pin] = FIRST_PRICE;
        }
    }
    for (int count = number(); count--;) {
        int net = number();
        stretch_to(net, number() - per_sink * nets[net].fanout);
    }
}

#define EACH_END(cell, pin) EACH(cell, cell_count) EACH(pin, PINS) if (cells[cell].alive && cells[cell].price[pin])

// An end that has no true slack is only as late as its own clock, if it has one.
static void calibrate(void) {
    EACH_END(cell, pin) {
        float slack = cells[cell].spare[pin], clock = types[cells[cell].is.type].outputs ? 0 : period;
        cells[cell].spare[pin] = 0;
        EACH(other, types[cells[cell].is.type].inputs) {
            const Net *net = &nets[cells[cell].is.in[other]];
            if (net->driver < 0) clock = greater(clock, EARLY_CLOCK * net->at.hard[1]);
        }
        cells[cell].spare[pin] = isnan(slack) ? 0 : isinf(slack) ? clock : slack - slack_of(cell, pin);
    }
}

static void write_result(const char *path) {
    FILE *result = fopen(path, "w");
    for (Cell *cell = cells; result && cell < cells + cell_count; cell++) {
        if (!cell->alive) continue;
        fprintf(result, "%d %g %g %d", cell->origin, cell->x, cell->y, cell->is.type);
        EACH(pin, types[cell->is.type].inputs) fprintf(result, " %d", cell->is.in[pin]);
        EACH(pin, types[cell->is.type].outputs) fprintf(result, " %d", cell->is.out[pin]);
        fputc('\n', result);
    }
    if (!result || fclose(result)) {
        perror(path);
        exit(1);
    }
}

static void set_prices(float late, double most) {
    double total = 0;
    EACH_END(cell, pin) {
        float *price = &cells[cell].price[pin], lack = (-late - slack_of(cell, pin)) / softness;
        *price = greater(LEAST_PRICE, *price * expf(lesser(0.5f, greater(-0.15f, 0.3f * lack))));
        *price = lesser(*price, MOST_FOR_ONE_END * most);
        total += *price * expf(lesser(1, lack));
    }
    if (total > most) EACH_END(cell, pin) cells[cell].price[pin] *= most / total;
}

int main(int count, char **arguments) {
    if (count != 3 || !(file = fopen(arguments[1], "r"))) return 2;
    read_problem();
    list_structures();
    float longest = 4 * period, late = INFINITY;
    double best = INFINITY;
    int *order = NULL;
    for (int round = 0, idle = 0; round < MOST_ROUNDS && idle < PATIENCE << is_gentle; round++, idle++) {
        int length = in_order(&order);
        double area = 0;
        float lack = 0, late_ends = 0, lateness = 0;
        for (int pass = !!round; pass < 2; pass++) {
            softness = longest / lesser(110, 40 + 4 * round);
            EACH(at, length) time_cell(order[at]);
            if (!pass) calibrate();
            lack = -period;
            EACH_END(cell, pin) lack = greater(lack, -slack_of(cell, pin));
            longest = period + greater(0, lack);
        }
        EACH(at, length) area += types[cells[order[at]].is.type].area;
        EACH_END(cell, pin) late_ends += slack_of(cell, pin) < 0, lateness += greater(0, -slack_of(cell, pin));
        // A netlist that just misses is worth nearly as much as one that meets the period. One end that cannot
        // be helped must not hide the gains at the others.
        double score = area * pow((longest + lateness / (late_ends + 20)) / period, 2 * AREA_PER_SPEED);
        if (is_gentle) EACH(net, net_count) score += nets[net].fanout ? cost_of_slew(&nets[net].at) : 0;
        printf("round %d: %.0f um2, %.3f ns, %.0f late ends\n", round, area, period + lack, late_ends);
        if (score < 0.997 * best) idle = 0;
        if (score < best) best = score, write_result(arguments[2]);
        late = greater(0, lesser(late - STRIDE * period / 4, (1 - STRIDE) * longest - period));
        set_prices(late, AREA_PER_SPEED * area / longest);
        // A register comes before the logic that it ends, and must be weighed before it too.
        EACH(at, length) if (!types[cells[order[at]].is.type].is_logic) weigh_cell(order[at], late);
        for (int at = length - 1; at >= 0; at--) weigh_cell(order[at], late);
        EACH(at, length) {
            if (!cells[order[at]].alive) continue;
            Part part = cells[order[at]].is;
            time_cell(order[at]);
            improve_cell(order[at]);
            EACH(output, types[part.type].outputs) improve_net(part.out[output]);
        }
    }
    return 0;
}
