// Dividing a net's sinks between it and the buffers or copies that carry the same value.
#include "tuner.h"

#define MOST_TWINS 12
#define MOST_SPLIT 512

static const double *weight_of(Sink sink) { return cells[sink.cell].weight[sink.pin]; }
static float load_of(Sink sink) { return types[cells[sink.cell].is.type].load[sink.pin]; }
static bool is_port(Sink sink) { return !types[cells[sink.cell].is.type].outputs; }
static bool is_buffer(int cell) {
    const Type *type = &types[cells[cell].is.type];
    return type->is_logic && type->inputs == 1 && type->table == 2;
}

static int by_weight(const void *one, const void *other) {
    const Sink *a = one, *b = other;
    double first = weight_of(*a)[0] + weight_of(*a)[1], second = weight_of(*b)[0] + weight_of(*b)[1];
    if (is_port(*a) != is_port(*b)) return is_port(*a) - is_port(*b);
    return first != second ? (first > second) - (first < second) : (a->cell - b->cell) * PINS + a->pin - b->pin;
}

static float direction_x, direction_y;

static int by_place(const void *one, const void *other) {
    const Sink *a = one, *b = other;
    float lead = (cells[a->cell].x - cells[b->cell].x) * direction_x + (cells[a->cell].y - cells[b->cell].y) * direction_y;
    return is_port(*a) == is_port(*b) && lead ? (lead > 0) - (lead < 0) : by_weight(one, other);
}

static void move(Sink sink, int to) {
    detach(sink.cell, sink.pin);
    attach(sink.cell, sink.pin, to);
}

static void refresh(int net) {
    if (nets[net].driver >= 0) time_cell(nets[net].driver);
    weigh_net(net);
}

// What `net` costs with a sink more, or with one less if `sign` is -1.
static double cost_with(int net, Sink sink, int sign) {
    float wire = sign > 0 ? wire_if(net, sink.cell, NULL, 0) : wire_if(net, -1, &sink.cell, 1);
    Timing at = loaded(net, sign * load_of(sink) + wire - nets[net].wire);
    const double *weight = weight_of(sink);
    return cost_at(&at, (double[]){nets[net].weight[0] + sign * weight[0], nets[net].weight[1] + sign * weight[1]});
}

static void share_with_twins(int net) {
    int twins[MOST_TWINS], count = 0, parent = net;
    if (nets[net].driver >= 0 && is_buffer(nets[net].driver)) twins[count++] = parent = cells[nets[net].driver].is.in[0];
    EACH(at, nets[parent].fanout) {
        int cell = nets[parent].sinks[at].cell;
        if (count < MOST_TWINS && is_buffer(cell) && cells[cell].is.out[0] != net) twins[count++] = cells[cell].is.out[0];
    }
    for (int at = nets[net].fanout - 1; count && at >= 0 && nets[net].fanout > 1; at--) {
        Sink sink = nets[net].sinks[at];
        if (is_port(sink) || (parent == net && is_buffer(sink.cell))) continue;
        double best = least_gain, freed = cost_at(&nets[net].at, nets[net].weight) - cost_with(net, sink, -1);
        int chosen = -1;
        EACH(twin, count) {
            const Net *other = &nets[twins[twin]];
            double gain = freed + cost_at(&other->at, other->weight) - cost_with(twins[twin], sink, 1);
            if (gain > best) best = gain, chosen = twins[twin];
        }
        if (chosen < 0) continue;
        move(sink, chosen);
        refresh(net);
        refresh(chosen);
    }
}

typedef struct { double gain; Part part; int count; Sink sinks[MOST_SPLIT]; } Split;

// The first few sinks may go behind a new buffer beside the driver, or to a copy of the driver.
static void try_splits(int number, Split *best) {
    const Net *net = &nets[number];
    const Part copy = cells[net->driver].is;
    double before = cost_at(&net->at, net->weight), moved[2] = {0, 0};
    Box boxes[MOST_SPLIT + 1], box = boxes[net->fanout] = box_of_driver(number);
    for (int at = net->fanout - 1; at >= 0; at--) boxes[at] = with_cell(boxes[at + 1], net->sinks[at].cell);
    float pins = 0;
    for (int count = 1; count <= net->fanout && !is_port(net->sinks[count - 1]); count++) {
        pins += load_of(net->sinks[count - 1]);
        float load = pins + wire_in(box = with_cell(box, net->sinks[count - 1].cell), number);
        float relief = pins + net->wire - wire_in(boxes[count], number);
        EACH(edge, 2) moved[edge] += weight_of(net->sinks[count - 1])[edge];
        double kept[2] = {net->weight[0] - moved[0], net->weight[1] - moved[1]};
        EACH(option, types[copy.type].is_logic && types[copy.type].outputs == 1 && count < net->fanout ? 5 : 4) {
            Part part = option < 4 ? (Part){roles.buffers[option], {number}} : copy;
            const Type *type = &types[part.type];
            Timing rest = loaded(number, (option < 4 ? type->load[0] : 0) - relief), inputs[PINS], at;
            const Timing *in[PINS] = {&rest};
            double gain = before - type->area - cost_at(&rest, kept);
            EACH(pin, option < 4 ? 0 : type->inputs) {
                const Net *source = &nets[part.in[pin]];
                inputs[pin] = loaded(part.in[pin], type->load[pin]);
                in[pin] = &inputs[pin];
                gain += cost_at(&source->at, source->weight) - cost_at(in[pin], source->weight);
            }
            time_part(type, 0, in, load, &at);
            gain -= cost_at(&at, moved);
            if (gain <= best->gain) continue;
            best->gain = gain, best->part = part, best->count = count;
            memcpy(best->sinks, net->sinks, count * sizeof(Sink));
        }
    }
}

// Sinks are taken from the least urgent on, and then from each side.
static void split(int number) {
    Net *net = &nets[number];
    if (cost_at(&net->at, net->weight) < types[roles.buffers[0]].area || net->fanout > MOST_SPLIT) return;
    Split best;
    best.gain = least_gain, best.count = 0;
    EACH(order, net->wire > 0.5f * net->load && net->fanout > 2 ? 5 : 1) {
        direction_x = (order == 1) - (order == 2), direction_y = (order == 3) - (order == 4);
        qsort(net->sinks, net->fanout, sizeof(Sink), by_place);
        try_splits(number, &best);
    }
    if (!best.count) return;
    Cell driver = cells[net->driver];
    best.part.out[0] = new_net();
    nets[best.part.out[0]].stretch = nets[number].stretch;
    EACH(at, best.count) move(best.sinks[at], best.part.out[0]);
    int cell = add_cell(&best.part, -1, driver.x, driver.y);
    refresh(number);
    time_cell(cell);
    weigh_cell(cell, 0);
    EACH(pin, types[best.part.type].inputs) refresh(best.part.in[pin]);
}

void improve_net(int net) {
    if (!nets[net].fanout) return;
    share_with_twins(net);
    split(net);
}
