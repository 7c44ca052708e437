// Replacing a cell, and the logic that only it reads, by the best plan for the same function.
#include "tuner.h"

#define MOST_CUTS 8
#define MOST_TOUCHED 96
#define NODES (PLAN_CELLS + 2)
#define SINKS_SEARCHED 48

typedef struct { int net, readers; bool is_gone, is_read; float load; double weight[2]; Timing at; } Touch;
typedef struct { int count, removed_count, removed[MOST_TOUCHED]; float area; Touch nets[MOST_TOUCHED]; } Change;
typedef struct { int count, leaves[2 * PINS]; } Cut;

static struct { double gain; Plan plan; int wire; } best;
static int root;
float least_gain;
bool is_gentle;

static Touch *touch(Change *change, int net) {
    EACH(at, change->count) if (change->nets[at].net == net) return &change->nets[at];
    Touch *made = &change->nets[change->count++];
    *made = (Touch){net, nets[net].fanout, .weight = {nets[net].weight[0], nets[net].weight[1]}};
    return made;
}

static bool is_gate(int cell) {
    return cell >= 0 && types[cells[cell].is.type].is_logic && types[cells[cell].is.type].outputs == 1;
}

static void count_removal(Change *change, int cell) {
    const Type *type = &types[cells[cell].is.type];
    change->area -= type->area;
    change->removed[change->removed_count++] = cell;
    EACH(pin, type->inputs) {
        Touch *net = touch(change, cells[cell].is.in[pin]);
        net->load -= type->load[pin];
        EACH(edge, 2) net->weight[edge] -= cells[cell].weight[pin][edge];
        if (--net->readers || !is_gate(nets[net->net].driver) || change->count > MOST_TOUCHED - 4 * PINS) continue;
        net->is_gone = true;
        count_removal(change, nets[net->net].driver);
    }
}

// What the nets that stay gain from their new loads. It leaves their new timing in `change`.
static double gain_beside(Change *change) {
    double gain = 0;
    for (Touch *net = change->nets; net < change->nets + change->count; net++) {
        if (!net->is_gone) {
            net->load += wire_if(net->net, net->is_read ? root : -1, change->removed, change->removed_count) - nets[net->net].wire;
        }
        bool is_same = nets[net->net].driver < 0 || fabsf(net->load) < 1e-6f;
        net->at = is_same ? nets[net->net].at : loaded(net->net, net->load);
        if (net->is_gone) net->weight[0] = net->weight[1] = 0, net->at.slew[0] = net->at.slew[1] = 0;
        if (!is_same) gain += cost_at(&nets[net->net].at, net->weight) - cost_at(&net->at, net->weight);
    }
    return gain;
}

static double cost_of_outputs(void) {
    double cost = 0;
    EACH(output, types[cells[root].is.type].outputs) {
        const Net *net = &nets[cells[root].is.out[output]];
        cost += cost_at(&net->at, net->weight);
    }
    return cost;
}

static void try_plan(const Plan *plan, double at_stake) {
    Change change;
    float loads[NODES] = {0};
    Timing nodes[NODES];
    int outputs = types[cells[root].is.type].outputs;
    change.count = change.removed_count = 0, change.area = 0;
    EACH(output, outputs) loads[output] = nets[cells[root].is.out[output]].load;
    for (const Part *part = plan->parts; part < plan->parts + plan->count; part++) {
        const Type *type = &types[part->type];
        change.area += type->area;
        EACH(pin, type->inputs) {
            if (part->in[pin] < 0) {
                loads[~part->in[pin]] += type->load[pin];
            } else {
                Touch *net = touch(&change, part->in[pin]);
                net->readers++, net->load += type->load[pin], net->is_read = true;
            }
        }
    }
    count_removal(&change, root);
    if (is_gentle) change.area = greater(0, change.area);
    if (at_stake - change.area <= best.gain) return;
    double gain = gain_beside(&change) - change.area + cost_of_outputs(), none[2] = {0, 0};
    for (const Part *part = plan->parts; part < plan->parts + plan->count; part++) {
        const Type *type = &types[part->type];
        const Timing *in[PINS];
        EACH(pin, type->inputs) in[pin] = part->in[pin] < 0 ? &nodes[~part->in[pin]] : &touch(&change, part->in[pin])->at;
        EACH(output, type->outputs) {
            int node = ~part->out[output];
            time_part(type, output, in, loads[node], &nodes[node]);
            gain -= cost_at(&nodes[node], node < outputs ? nets[cells[root].is.out[node]].weight : none);
        }
    }
    if (gain > best.gain) best.gain = gain, best.plan = *plan, best.wire = -1;
}

// The cell's output is only a copy of `source`.
static void try_wire(int source) {
    const Net *output = &nets[cells[root].is.out[0]];
    if (output->pinned) return;
    Change change = {0};
    Touch *net = touch(&change, source);
    net->readers += output->fanout, net->load += output->load, net->is_read = true;
    count_removal(&change, root);
    double gain = gain_beside(&change) - change.area * !is_gentle + cost_of_outputs();
    gain += cost_at(&net->at, (double[]){0, 0}) - cost_at(&net->at, output->weight);
    if (gain > best.gain) best.gain = gain, best.wire = source;
}

// The net of a gate like this that is there already, or else a new node of the plan.
static int shared(Plan *plan, Part part) {
    const Type *type = &types[part.type];
    const Net *rarest = NULL;
    EACH(at, plan->count) {
        const Part *other = &plan->parts[at];
        if (other->type == part.type && !memcmp(other->in, part.in, type->inputs * sizeof(int))) return other->out[0];
    }
    EACH(pin, type->inputs) {
        if (part.in[pin] >= 0 && (!rarest || nets[part.in[pin]].fanout < rarest->fanout)) rarest = &nets[part.in[pin]];
    }
    for (int at = 0; rarest && at < rarest->fanout && at < SINKS_SEARCHED; at++) {
        int cell = rarest->sinks[at].cell, same = 0;
        const Part *other = &cells[cell].is;
        const Type *kind = &types[other->type];
        if (cell == root || !is_gate(cell) || kind->inputs != type->inputs || kind->table != type->table) continue;
        EACH(pin, type->inputs) EACH(theirs, type->inputs) same |= (part.in[pin] == other->in[theirs]) << pin;
        if (same == (1 << type->inputs) - 1) return other->out[0];
    }
    part.out[0] = ~(2 + plan->count);
    plan->parts[plan->count++] = part;
    return part.out[0];
}

static void try_structures(const Cut *cut, uint16_t table, bool inverted, double at_stake) {
    const Structures *list = &structures[table];
    for (const Structure *each = list->all; each < list->all + list->count; each++) {
        if (each->area > list->all->area + 0.6 * at_stake + 4) return;
        Plan plan;
        Part top = {each->type, .out = {inverted ? ~1 : ~0}};
        plan.count = 0;
        EACH(pin, types[each->type].inputs) {
            const Operand *operand = &operands[each->operands[pin]];
            Part inner = {operand->type};
            EACH(at, operand->type < 0 ? 0 : types[operand->type].inputs) {
                int leaf = operand->leaves[at];
                inner.in[at] = leaf >= 0 ? cut->leaves[leaf] : shared(&plan, (Part){roles.inverters[0], {cut->leaves[~leaf]}});
            }
            top.in[pin] = operand->type < 0 ? cut->leaves[operand->leaves[0]] : shared(&plan, inner);
        }
        plan.parts[plan.count++] = top;
        if (!inverted) {
            try_plan(&plan, at_stake);
            continue;
        }
        plan.count++;
        float load = nets[cells[root].is.out[0]].load;
        plan.parts[plan.count - 1] = (Part){roles.inverters[(load > 0.012f) + (load > 0.05f)], {~1}, {~0}};
        try_plan(&plan, at_stake);
    }
}

static uint16_t table_of(int net, const Cut *cut) {
    EACH(leaf, cut->count) if (cut->leaves[leaf] == net) return LEAF_TABLES[leaf];
    const Part *part = &cells[nets[net].driver].is;
    uint16_t inputs[PINS];
    EACH(pin, types[part->type].inputs) inputs[pin] = table_of(part->in[pin], cut);
    return applied(&types[part->type], inputs);
}

static Cut opened(Cut cut, int place) {
    const Part *part = &cells[nets[cut.leaves[place]].driver].is;
    memmove(&cut.leaves[place], &cut.leaves[place + 1], (--cut.count - place) * sizeof(int));
    EACH(pin, types[part->type].inputs) {
        int at = 0;
        while (at < cut.count && cut.leaves[at] < part->in[pin]) at++;
        if (at < cut.count && cut.leaves[at] == part->in[pin]) continue;
        memmove(&cut.leaves[at + 1], &cut.leaves[at], (cut.count++ - at) * sizeof(int));
        cut.leaves[at] = part->in[pin];
    }
    return cut;
}

static void try_cuts(double at_stake) {
    int output = cells[root].is.out[0], count = 1;
    Cut cuts[MOST_CUTS] = {opened((Cut){1, {output}}, 0)};
    for (Cut *cut = cuts; cut < cuts + count && cut->count <= LEAVES; cut++) {
        uint16_t table = table_of(output, cut);
        EACH(leaf, cut->count) if (table == LEAF_TABLES[leaf]) try_wire(cut->leaves[leaf]);
        try_structures(cut, table, false, at_stake);
        try_structures(cut, ~table, true, at_stake);
        EACH(place, cut->count) {
            if (count == MOST_CUTS || !is_gate(nets[cut->leaves[place]].driver)) continue;
            Cut next = opened(*cut, place);
            bool is_new = next.count <= LEAVES;
            EACH(at, next.count) is_new &= next.leaves[at] != output;
            EACH(at, count) is_new &= memcmp(&cuts[at], &next, (1 + next.count) * sizeof(int)) != 0;
            if (is_new) cuts[count++] = next;
        }
    }
}

static void refresh(int net) {
    if (nets[net].driver >= 0 && cells[nets[net].driver].alive) time_cell(nets[net].driver);
    weigh_net(net);
}

static void apply_best(void) {
    Cell old = cells[root];
    int nodes[NODES], first = cell_count;
    EACH(node, NODES) nodes[node] = node < types[old.is.type].outputs ? old.is.out[node] : -1;
    while (best.wire >= 0 && nets[nodes[0]].fanout) {
        Sink sink = nets[nodes[0]].sinks[0];
        detach(sink.cell, sink.pin);
        attach(sink.cell, sink.pin, best.wire);
    }
    EACH(at, best.wire < 0 ? best.plan.count : 0) {
        Part part = best.plan.parts[at];
        EACH(pin, types[part.type].inputs) if (part.in[pin] < 0) part.in[pin] = nodes[~part.in[pin]];
        EACH(pin, types[part.type].outputs) {
            int *node = &nodes[~part.out[pin]];
            part.out[pin] = *node >= 0 ? *node : (*node = new_net());
        }
        add_cell(&part, at == best.plan.count - 1 ? old.origin : -1, old.x, old.y);
    }
    remove_cell(root);
    for (int cell = first; cell < cell_count; cell++) {
        EACH(pin, types[cells[cell].is.type].inputs) refresh(cells[cell].is.in[pin]);
        time_cell(cell);
    }
    for (int cell = cell_count - 1; cell >= first; cell--) {
        if (types[old.is.type].is_logic) {
            weigh_cell(cell, 0);
        } else {
            memcpy(cells[cell].price, old.price, sizeof old.price);
            memcpy(cells[cell].spare, old.spare, sizeof old.spare);
            memcpy(cells[cell].weight, old.weight, sizeof old.weight);
        }
        EACH(pin, types[cells[cell].is.type].inputs) weigh_net(cells[cell].is.in[pin]);
    }
    EACH(pin, types[old.is.type].inputs) refresh(old.is.in[pin]);
    if (best.wire >= 0) refresh(best.wire);
    if (best.wire < 0 && best.plan.count == 1 && types[best.plan.parts[0].type].table == types[old.is.type].table) {
        cells[first].searched_at = old.searched_at;
        return;
    }
    EACH(output, types[old.is.type].outputs) {
        const Net *net = &nets[best.wire < 0 ? nodes[output] : best.wire];
        EACH(at, net->fanout < PINS ? net->fanout : 0) cells[net->sinks[at].cell].searched_at = 0;
    }
}

void improve_cell(int cell) {
    const Type *type = &types[cells[root = cell].is.type];
    double at_stake = cost_of_outputs();
    EACH(pin, type->inputs) {
        const Net *net = &nets[cells[cell].is.in[pin]];
        at_stake += cost_at(&net->at, net->weight) * lesser(1, 2 * type->load[pin] * net->delay_per_load[1] / softness);
    }
    best.gain = least_gain;
    EACH(form, type->form_count) {
        Plan plan = type->forms[form];
        for (Part *part = plan.parts; part < plan.parts + plan.count; part++) {
            EACH(pin, types[part->type].inputs) if (part->in[pin] >= 0) part->in[pin] = cells[cell].is.in[part->in[pin]];
        }
        try_plan(&plan, at_stake);
    }
    if (is_gate(cell) && at_stake + 1 > 2 * (cells[cell].searched_at *= 0.9f)) {
        cells[cell].searched_at = at_stake + 1;
        try_cuts(at_stake);
    }
    if (best.gain > least_gain) apply_best();
}
