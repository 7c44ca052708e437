// For each function of four leaves, the smallest ways to build it in two levels of cells.
#include "tuner.h"

#define MOST_KEPT 24
#define MOST_AREA 26.0f

const uint16_t LEAF_TABLES[LEAVES] = {0xAAAA, 0xCCCC, 0xF0F0, 0xFF00};
Operand operands[64];
Structures structures[1 << 16];
static int operand_count;

uint16_t applied(const Type *type, const uint16_t *inputs) {
    uint16_t result = 0;
    EACH(row, 1 << type->inputs) {
        if (!(type->table >> row & 1)) continue;
        uint16_t term = 0xFFFF;
        EACH(pin, type->inputs) term &= row >> pin & 1 ? inputs[pin] : ~inputs[pin];
        result |= term;
    }
    return result;
}

static int support(uint16_t table) {
    int found = 0;
    EACH(leaf, LEAVES) if ((table ^ table << (1 << leaf)) & LEAF_TABLES[leaf]) found |= 1 << leaf;
    return found;
}

static void add_operand(int type, int first, int second, int third) {
    Operand *made = &operands[operand_count++];
    *made = (Operand){type, {first, second, third}, type < 0 ? LEAF_TABLES[first] : 0, 0};
    if (type < 0) return;
    uint16_t inputs[3];
    made->area = types[type].area;
    EACH(pin, types[type].inputs) {
        int leaf = made->leaves[pin];
        inputs[pin] = leaf < 0 ? ~LEAF_TABLES[~leaf] : LEAF_TABLES[leaf];
        made->area += leaf < 0 ? types[roles.inverters[0]].area : 0;
    }
    made->table = applied(&types[type], inputs);
}

static bool are_alike(const Type *type, int one, int other) {
    EACH(row, 1 << type->inputs) {
        bool differ = (row >> one ^ row >> other) & 1;
        if (differ && (type->table >> row ^ type->table >> (row ^ 1 << one ^ 1 << other)) & 1) return false;
    }
    return true;
}

static void keep(Structure found) {
    const Type *type = &types[found.type];
    uint16_t inputs[LEAVES];
    int read = 0;
    EACH(pin, type->inputs) read |= support(inputs[pin] = operands[found.operands[pin]].table);
    uint16_t table = applied(type, inputs);
    Structures *list = &structures[table];
    if (support(table) != read || (list->count == MOST_KEPT && list->all[MOST_KEPT - 1].area <= found.area)) return;
    if (!list->all) list->all = grown(NULL, MOST_KEPT * sizeof found);
    int at = list->count < MOST_KEPT ? list->count++ : MOST_KEPT - 1;
    for (; at && list->all[at - 1].area > found.area; at--) list->all[at] = list->all[at - 1];
    list->all[at] = found;
}

// Pins that are alike take their operands in one order only. A cell's own forms try the others.
static void choose(Structure partial, int pin) {
    const Type *type = &types[partial.type];
    if (pin == type->inputs) return keep(partial);
    int first = 0;
    EACH(before, pin) if (are_alike(type, before, pin)) first = partial.operands[before] + 1;
    for (int operand = first; operand < operand_count; operand++) {
        Structure next = partial;
        next.operands[pin] = operand;
        next.area += operands[operand].area;
        if (next.area <= MOST_AREA && !memchr(partial.operands, operand, pin)) choose(next, pin + 1);
    }
}

void list_structures(void) {
    EACH(leaf, LEAVES) add_operand(-1, leaf, 0, 0);
    EACH(leaf, LEAVES) add_operand(roles.inverters[0], leaf, 0, 0);
    EACH(one, LEAVES) EACH(other, LEAVES) {
        if (one != other) add_operand(roles.nand, ~one, other, 0);
        if (one >= other) continue;
        add_operand(roles.nand, one, other, 0);
        add_operand(roles.nor, one, other, 0);
        add_operand(roles.nand, ~one, ~other, 0);
        for (int third = other + 1; third < LEAVES; third++) add_operand(roles.nand3, one, other, third);
    }
    EACH(type, type_count) {
        const Type *top = &types[type];
        if (top->is_smallest && top->outputs == 1 && top->inputs <= LEAVES) choose((Structure){top->area, type}, 0);
    }
}
