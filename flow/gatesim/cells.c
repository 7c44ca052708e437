/* An event-driven simulator of standard cells, loaded into Icarus as a VPI module.
 *
 * Icarus runs the bench and any macros; $fftforge_cells(inputs, outputs) stands for all the cells, which
 * timed.py describes in cells.bin. Values are 0 or 1, and times are picoseconds. Input 0 is the clock, and
 * the rising edges at which input 1 is high are counted: at each count in `marks`, the toggles of every
 * net so far are appended to activity.bin. Broken setup and hold times go to violations.txt.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The part of IEEE 1364's vpi_user.h that is used; not every Icarus installation has the header. */
typedef void *Handle;
typedef struct { int32_t type; uint32_t high, low; double real; } Time;
typedef struct { uint32_t aval, bval; } Word;
typedef struct { int32_t format; Word *words; } Value;
typedef struct Callback {
    int32_t reason;
    int32_t (*routine)(struct Callback *);
    Handle object; Time *time; Value *value; int32_t index; char *data;
} Callback;
typedef struct { int32_t type, result; const char *name; int32_t (*call)(char *); void *unused[3]; } Task;
enum { SYSTEM_TASK = 1, SIM_TIME = 2, VECTOR = 9, NO_DELAY = 1, VALUE_CHANGE = 1, AFTER_DELAY = 9,
       TIME_PRECISION = 12, THIS_CALL = 85, ARGUMENT = 89 };
Handle vpi_register_cb(Callback *), vpi_register_systf(Task *), vpi_handle(int32_t, Handle);
Handle vpi_iterate(int32_t, Handle), vpi_scan(Handle), vpi_put_value(Handle, Value *, Time *, int32_t);
void vpi_get_value(Handle, Value *), vpi_get_time(Handle, Time *);
int32_t vpi_get(int32_t, Handle);

/* `bits` holds the inputs and, above them, the stored bit. It indexes the cell's table, or the table after
 * that one if the clock has just changed. An entry is the new stored bit, and above it the outputs. */
typedef struct { int32_t table, inputs, clock, check_level, resets, first_pin, output[2], bits; } CellRow;
/* The same in less room, since waiting for memory is most of the time. `shown` is the last entry. */
typedef struct { int32_t table, first_pin, output[2]; uint8_t inputs, bits, shown, check_level, resets; int8_t clock; } Cell;
/* Times are indexed by the level that is reached. */
typedef struct { int32_t cell, net, wire[2], setup[2], hold[2], delay[2][2]; } Pin;
/* A net's readers lie together, each with what it needs of its pin. */
typedef struct { int32_t cell, pin, wire[2], delay[2][2]; } Reader;
/* Of a storage cell's pin: when it last changed, and when its last scheduled change arrives. */
typedef struct { int64_t changed, due; } Moment;
/* `soonest` is the least delay of the net's driver. */
typedef struct { int64_t high, toggles; int32_t pending, first_reader, soonest, value : 2, output : 30; } Net;
typedef struct { int32_t next, target, level; } Event; /* target: a net, or ~pin; level -1: cancelled */
typedef struct { int32_t first, last; } Slot;

enum { MOST_VIOLATIONS = 20, MOST_SETTLING_PASSES = 100 };
static int32_t *tables, *input_nets, *output_nets, *marks;
static int32_t cell_count, net_count, input_count, output_count, mark_count, wheel, checking;
static Cell *cells;
static Pin *pins;
static Reader *readers;
static Moment *moments;
static Net *nets;
static Event *events;
static Slot *slots;
static int32_t event_room = 1, free_event, waiting, violations, outputs_changed, soonest_output;
static int64_t now, alarm_time, ticks_per_ps = 1, cycles, counted, *output_due;
static Word *output_words;
static Handle inputs_handle, outputs_handle;

static void *needed(void *result) {
    if (!result) { perror("cells.c"); exit(1); }
    return result;
}

static int32_t schedule(int64_t time, int32_t target, int32_t level) {
    if (!free_event) {
        events = needed(realloc(events, 2 * event_room * sizeof(Event)));
        for (int32_t at = event_room; at < 2 * event_room; at++) events[at].next = free_event, free_event = at;
        event_room *= 2;
    }
    int32_t event = free_event;
    Slot *slot = &slots[time & (wheel - 1)];
    free_event = events[event].next;
    events[event] = (Event){0, target, level};
    if (slot->first) events[slot->last].next = event; else slot->first = event;
    waiting++;
    return slot->last = event;
}

static void violate(const char *check, int32_t pin) {
    if (!checking || cycles < 2 || violations++ >= MOST_VIOLATIONS) return;
    FILE *file = needed(fopen("violations.txt", "a"));
    fprintf(file, "%s %d %lld\n", check, pin, (long long)cycles - 1);
    fclose(file);
}

static void check_timing(const Cell *cell, int32_t pin, int32_t level, int64_t time) {
    int32_t clock = cell->first_pin + cell->clock;
    if (pin != clock) {
        if (time - moments[clock].changed < pins[pin].hold[level]) violate("hold", pin);
    } else if (level == cell->check_level) {
        for (int32_t at = 0, data = cell->first_pin; at < cell->inputs; at++, data++)
            if (time - moments[data].changed < pins[data].setup[cell->bits >> at & 1]) violate("setup", data);
    } else {
        return;
    }
    moments[pin].changed = time;
}

/* Delays are inertial: an output that returns to its value before it has moved does not move. */
static inline void change_pin(Cell *cell, int32_t pin, int32_t level, int32_t wire, const int32_t delay[2][2]) {
    int32_t at = pin - cell->first_pin, stored = 1 << cell->inputs;
    if (cell->clock >= 0 && checking) check_timing(cell, pin, level, now + wire);
    int32_t bits = (cell->bits & ~(1 << at)) | level << at;
    int32_t entry = tables[cell->table + bits + (at == cell->clock ? 2 * stored : 0)];
    int32_t moved = (entry ^ cell->shown) >> 1;
    cell->bits = entry & 1 ? bits | stored : bits & ~stored, cell->shown = entry;
    for (int32_t side = 0; moved; side++, moved >>= 1) {
        if (!(moved & 1)) continue;
        Net *net = &nets[cell->output[side]];
        if (net->pending) {
            events[net->pending].level = -1;
            net->pending = 0;
        } else {
            int32_t value = entry >> (1 + side) & 1;
            int64_t time = now + wire + delay[side][value];
            net->pending = schedule(time, cell->output[side], value);
            __builtin_prefetch(readers + net->first_reader), __builtin_prefetch(readers + net->first_reader + 2);
            if (net->output) output_due[time & (wheel - 1)] = time;
        }
    }
}

/* Whether a storage cell's data pin may change `wire` early: it moves nothing, and the clock cannot come
 * in between. That spares an event for each closed latch on a bit line. */
static inline int32_t is_at_rest(const Cell *cell, int32_t pin, int32_t level, int32_t wire) {
    int32_t at = pin - cell->first_pin, clock = cell->first_pin + cell->clock;
    if (pin == clock || cell->resets || moments[clock].due >= now) return 0;
    const Net *net = &nets[pins[clock].net];
    return !net->pending && wire < net->soonest
        && tables[cell->table + ((cell->bits & ~(1 << at)) | level << at)] == cell->shown;
}

static void change_net(int32_t index, int32_t level) {
    Net *net = &nets[index];
    net->high += level ? -now : now;
    net->value = level, net->pending = 0, net->toggles++;
    if (net->output) {
        output_words[(net->output - 1) / 32].aval ^= 1u << (net->output - 1) % 32;
        outputs_changed = 1;
    }
    const Reader *end = readers + net[1].first_reader;
    for (const Reader *reader = readers + net->first_reader; reader < end; reader++) {
        Cell *cell = &cells[reader->cell];
        int32_t pin = reader->pin, wire = reader->wire[level];
        /* Only a storage cell cares in which order its pins change. Logic adds the wire to its own delay. */
        if (cell->clock >= 0) {
            int64_t *due = &moments[pin].due;
            if (*due >= now || (wire && !is_at_rest(cell, pin, level, wire))) {
                if (*due < now + wire) *due = now + wire;
                schedule(*due, ~pin, level);
                continue;
            }
            if (wire) *due = now + wire;
        }
        change_pin(cell, pin, level, wire, reader->delay);
    }
}

static void run_until(int64_t time) {
    for (; waiting; now++) {
        Slot *slot = &slots[now & (wheel - 1)];
        for (int32_t index; (index = slot->first);) {
            Event event = events[index];
            slot->first = event.next;
            events[index].next = free_event, free_event = index, waiting--;
            if (event.target < 0) {
                const Pin *pin = &pins[~event.target];
                change_pin(&cells[pin->cell], ~event.target, event.level, 0, pin->delay);
            } else if (event.level >= 0) {
                change_net(event.target, event.level);
            }
        }
        if (now >= time) break;
    }
    now = time;
}

static void record_activity(void) {
    FILE *file = needed(fopen("activity.bin", "ab"));
    fwrite((int64_t[]){cycles, now}, sizeof(int64_t), 2, file);
    for (Net *net = nets; net < nets + net_count; net++)
        fwrite((int64_t[]){net->toggles, net->high + net->value * now}, 8, 2, file);
    if (ferror(file) || fclose(file)) needed(NULL);
}

static void read_inputs(void) {
    Value value = {VECTOR, NULL};
    vpi_get_value(inputs_handle, &value);
    for (int32_t at = 0; at < input_count; at++) {
        Word word = value.words[at / 32];
        int32_t level = word.aval >> at % 32 & 1;
        if (!input_nets[at] || word.bval >> at % 32 & 1 || level == nets[input_nets[at]].value) continue;
        if (at == 0 && level) {
            if (word.aval & ~word.bval & 2) {
                if (mark_count && *marks == counted) record_activity(), marks++, mark_count--;
                counted++;
            }
            cycles++;
        }
        change_net(input_nets[at], level);
    }
}

/* Catch up with Icarus, take any new inputs, and ask to be called again before an output can change. */
static int32_t keep_up(Callback *cause) {
    Time time = {SIM_TIME, 0, 0, 0};
    vpi_get_time(NULL, &time);
    int64_t ticks = (int64_t)time.high << 32 | time.low;
    run_until(ticks / ticks_per_ps);
    if (!cause || cause->reason == VALUE_CHANGE) read_inputs(), run_until(now);
    int64_t next = now + 1;
    while (waiting && !slots[next & (wheel - 1)].first) next++;
    for (int64_t latest = next + soonest_output; waiting && next < latest; next++)
        if (output_due[next & (wheel - 1)] == next) break;
    if (waiting && (alarm_time <= now || next < alarm_time)) {
        int64_t delay = (alarm_time = next) * ticks_per_ps - ticks;
        vpi_register_cb(&(Callback){AFTER_DELAY, keep_up, .time = &(Time){SIM_TIME, delay >> 32, delay, 0}});
    }
    if (outputs_changed) {
        outputs_changed = 0;
        vpi_put_value(outputs_handle, &(Value){VECTOR, output_words}, NULL, NO_DELAY);
    }
    return 0;
}

static int32_t *read_array(FILE *file, int32_t *count) {
    int32_t length;
    if (fread(&length, 4, 1, file) != 1) needed(NULL);
    int32_t *array = needed(calloc(length + 1, 4));
    if (fread(array, 4, length, file) != (size_t)length) needed(NULL);
    if (count) *count = length;
    return array;
}

/* Again while an open latch, an asynchronous reset or a later block changes something. */
static void power_up(void) {
    nets[1].value = 1;
    for (int32_t pass = 0, moved = 1; moved && pass < MOST_SETTLING_PASSES; pass++) {
        moved = 0;
        for (Cell *cell = cells; cell < cells + cell_count; cell++) {
            int32_t stored = 1 << cell->inputs, bits = cell->bits & stored;
            for (int32_t at = 0; at < cell->inputs; at++) bits |= nets[pins[cell->first_pin + at].net].value << at;
            cell->shown = tables[cell->table + bits];
            cell->bits = cell->shown & 1 ? bits | stored : bits & ~stored;
            for (int32_t side = 0; side < 2 && cell->output[side]; side++) {
                moved |= nets[cell->output[side]].value != (cell->shown >> (1 + side) & 1);
                nets[cell->output[side]].value = cell->shown >> (1 + side) & 1;
            }
        }
    }
}

static void find_soonest(const CellRow *row) {
    for (int32_t side = 0; side < 2 && row->output[side]; side++) {
        int32_t *soonest = &nets[row->output[side]].soonest;
        *soonest = wheel;
        for (const Pin *pin = pins + row->first_pin; pin < pins + row->first_pin + row->inputs; pin++)
            for (int32_t level = 0; level < 2; level++)
                if (pin->delay[side][level] < *soonest) *soonest = pin->delay[side][level];
    }
}

static int32_t start(char *unused) {
    (void)unused;
    FILE *file = needed(fopen("cells.bin", "rb"));
    int32_t pin_count, *settings = read_array(file, NULL);
    wheel = settings[0], checking = settings[1];
    tables = read_array(file, NULL);
    CellRow *rows = (CellRow *)read_array(file, &cell_count);
    cell_count /= sizeof(CellRow) / 4;
    pins = (Pin *)read_array(file, NULL);
    int32_t *read_pins = read_array(file, &pin_count), *first_readers = read_array(file, &net_count);
    input_nets = read_array(file, &input_count);
    output_nets = read_array(file, &output_count);
    fclose(file);
    marks = read_array(file = needed(fopen("marks.bin", "rb")), &mark_count);
    fclose(file);

    nets = needed(calloc(net_count--, sizeof(Net))), cells = needed(calloc(cell_count + 1, sizeof(Cell)));
    slots = needed(calloc(wheel, sizeof(Slot))), output_due = needed(calloc(wheel, 8));
    readers = needed(calloc(pin_count + 1, sizeof(Reader))), moments = needed(calloc(pin_count + 1, sizeof(Moment)));
    output_words = needed(calloc(output_count / 32 + 1, sizeof(Word)));
    for (int32_t at = 0; at <= net_count; at++) nets[at].first_reader = first_readers[at];
    for (int32_t at = 0; at < pin_count; at++) {
        const Pin *pin = &pins[read_pins[at]];
        readers[at] = (Reader){pin->cell, read_pins[at], {pin->wire[0], pin->wire[1]}, {{0}}};
        memcpy(readers[at].delay, pin->delay, sizeof pin->delay);
    }
    for (int32_t at = 0; at < cell_count; at++) {
        const CellRow *row = &rows[at];
        cells[at] = (Cell){row->table, row->first_pin, {row->output[0], row->output[1]},
                           row->inputs, row->bits, 0, row->check_level, row->resets, row->clock};
        find_soonest(row);
    }
    free(rows), free(read_pins), free(first_readers);
    power_up();
    soonest_output = wheel;
    for (int32_t at = 0; at < output_count; at++) {
        Net *net = &nets[output_nets[at]];
        net->output = at + 1;
        output_words[at / 32].aval |= (uint32_t)net->value << at % 32;
        if (net->soonest < soonest_output) soonest_output = net->soonest;
    }
    for (int32_t power = vpi_get(TIME_PRECISION, NULL); power < -12; power++) ticks_per_ps *= 10;

    Handle arguments = vpi_iterate(ARGUMENT, vpi_handle(THIS_CALL, NULL));
    inputs_handle = vpi_scan(arguments), outputs_handle = vpi_scan(arguments);
    vpi_register_cb(&(Callback){VALUE_CHANGE, keep_up, .object = inputs_handle});
    outputs_changed = 1;
    return keep_up(NULL);
}

static void install(void) { vpi_register_systf(&(Task){SYSTEM_TASK, 0, "$fftforge_cells", start, {0}}); }
void (*vlog_startup_routines[])(void) = {install, NULL};
