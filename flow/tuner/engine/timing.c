#include "tuner.h"

#define EASY_SLEW 1.0f  // A slower edge would need repair in the layout.
#define SLEW_PRICE 40.0
#define NEAR_THE_LIMIT 1.4f
#define LIMIT_PRICE 150.0
#define MOST_ARCS (4 * PINS)

float softness;

static inline float fitted(const float *factors, float load, float root_load, float slew, float root_slew) {
    float value = factors[0] + factors[1] * load + factors[2] * slew + (factors[3] + factors[4] * root_load) * root_slew;
    return value > 0.01f ? value : 0.01f;
}

// exp(time / softness) to one part in ten thousand. The library's would take a third of the run.
static inline double growth(float time) {
    float power = lesser(greater(time * (1.442695f / softness), -900), 900) + 1023;
    union { uint64_t bits; double value; } whole = {(uint64_t)(int)power << 52};
    float rest = power - (int)power;
    return whole.value * (1 + rest * (0.695976f + rest * (0.224940f + rest * 0.079084f)));
}

void time_part(const Type *type, int output, const Timing *const *in, float load, Timing *out) {
    float root_load = sqrtf(load), soft[2][MOST_ARCS];
    int count[2] = {0, 0};
    *out = (Timing){0};
    for (const Arc *arc = type->arcs; arc < type->arcs + type->arc_count; arc++) {
        if (arc->to != output) continue;
        const Timing *from = in[arc->from];
        int edge = arc->edge_out;
        float slew = from->slew[arc->edge_in], root_slew = sqrtf(slew);
        float delay = fitted(arc->delay, load, root_load, slew, root_slew);
        out->slew[edge] = greater(out->slew[edge], fitted(arc->slew, load, root_load, slew, root_slew));
        out->hard[edge] = greater(out->hard[edge], from->hard[arc->edge_in] + delay);
        out->soft[edge] = greater(out->soft[edge], soft[edge][count[edge]++] = from->soft[arc->edge_in] + delay);
    }
    EACH(edge, 2) {
        if (count[edge] < 2) continue;
        float sum = 0;
        EACH(at, count[edge]) sum += growth(soft[edge][at] - out->soft[edge]);
        out->soft[edge] += softness * logf(sum);
    }
}

void time_cell(int cell) {
    const Part *part = &cells[cell].is;
    const Type *type = &types[part->type];
    const Timing *in[PINS];
    EACH(pin, type->inputs) in[pin] = &nets[part->in[pin]].at;
    EACH(output, type->outputs) {
        Net *net = &nets[part->out[output]];
        Timing now, more;
        measure_wire(part->out[output]);
        float step = 0.002f + 0.1f * net->load;
        time_part(type, output, in, net->load, &now);
        time_part(type, output, in, net->load + step, &more);
        net->at = now;
        EACH(edge, 2) {
            net->delay_per_load[edge] = (more.soft[edge] - now.soft[edge]) / step;
            net->slew_per_load[edge] = (more.slew[edge] - now.slew[edge]) / step;
        }
    }
}

Timing loaded(int net, float more) {
    Timing at = nets[net].at;
    EACH(edge, 2) {
        at.soft[edge] += more * nets[net].delay_per_load[edge];
        at.slew[edge] = greater(0.02f, at.slew[edge] + more * nets[net].slew_per_load[edge]);
    }
    return at;
}

double cost_of_slew(const Timing *at) {
    float slew = greater(at->slew[0], at->slew[1]);
    return is_gentle ? LIMIT_PRICE * greater(0, slew - NEAR_THE_LIMIT) : SLEW_PRICE * greater(0, slew - EASY_SLEW);
}

double cost_at(const Timing *at, const double *weight) {
    double cost = cost_of_slew(at);
    EACH(edge, 2) if (weight[edge] > 0) cost += weight[edge] * growth(at->soft[edge] + SLEW_DELAY * at->slew[edge]);
    return cost;
}

static float edge_slack(int cell, int pin, int edge) {
    const Timing *at = &nets[cells[cell].is.in[pin]].at;
    return types[cells[cell].is.type].due[pin][edge] + cells[cell].spare[pin] - at->hard[edge] - SLEW_DELAY * at->slew[edge];
}

float slack_of(int cell, int pin) { return lesser(edge_slack(cell, pin, 0), edge_slack(cell, pin, 1)); }

void weigh_net(int number) {
    Net *net = &nets[number];
    EACH(edge, 2) {
        net->weight[edge] = 0;
        EACH(at, net->fanout) net->weight[edge] += cells[net->sinks[at].cell].weight[net->sinks[at].pin][edge];
    }
}

// `late` is how far behind the clock the paths may be for now.
void weigh_cell(int number, float late) {
    Cell *cell = &cells[number];
    const Type *type = &types[cell->is.type];
    EACH(pin, type->inputs) EACH(edge, 2) {
        const Timing *at = &nets[cell->is.in[pin]].at;
        cell->weight[pin][edge] = 0;
        if (!cell->price[pin]) continue;
        double share = growth(lesser(softness, -late - edge_slack(number, pin, edge)));
        cell->weight[pin][edge] = cell->price[pin] * softness * share / growth(at->soft[edge] + SLEW_DELAY * at->slew[edge]);
    }
    EACH(output, type->outputs) weigh_net(cell->is.out[output]);
    for (const Arc *arc = type->arcs; arc < type->arcs + type->arc_count; arc++) {
        const Net *to = &nets[cell->is.out[arc->to]];
        float slew = nets[cell->is.in[arc->from]].at.slew[arc->edge_in];
        float delay = fitted(arc->delay, to->load, sqrtf(to->load), slew, sqrtf(slew));
        delay += SLEW_DELAY * (to->at.slew[arc->edge_out] - slew);
        cell->weight[arc->from][arc->edge_in] += to->weight[arc->edge_out] * growth(delay);
    }
}
