// What instrument.rs calls from inside a shader. Each access to storage leaves one record.

struct TraceLog {
    count: atomic<u32>,
    // (lane, moment, binding, index), or (lane, 0, TRACE_END, flops) when an invocation ends.
    records: array<vec4<u32>>,
}

const TRACE_END = 0xffffffffu;

@group(1) @binding(0) var<storage, read_write> trace_log: TraceLog;

var<private> trace_lane: u32;
var<private> trace_flops: u32;
// A hash of the calls that are open and of the turn of each open loop. Lanes that reach one
// statement at one moment would run it together on a GPU.
var<private> trace_moment: u32;

fn trace_hash(site: u32) -> u32 {
    let mixed = (trace_moment ^ (trace_moment >> 15u)) * 0x2c1b3c6du + site;
    return (mixed ^ (mixed >> 13u)) * 0x297a2d39u;
}

fn trace_record(record: vec4<u32>) {
    let place = atomicAdd(&trace_log.count, 1u);
    trace_log.records[min(place, arrayLength(&trace_log.records) - 1u)] = record;
}

fn trace_begin(lane: u32) {
    trace_lane = lane;
}

fn trace_end() {
    trace_record(vec4(trace_lane, 0u, TRACE_END, trace_flops));
}

fn trace_enter(site: u32) -> u32 {
    let outer = trace_moment;
    trace_moment = trace_hash(site);
    return outer;
}

fn trace_turn() {
    trace_moment++;
}

fn trace_leave(outer: u32) {
    trace_moment = outer;
}

fn trace_access(site: u32, binding: u32, index: u32) {
    trace_record(vec4(trace_lane, trace_hash(site), binding, index));
}

fn trace_arithmetic(flops: u32) {
    trace_flops += flops;
}
