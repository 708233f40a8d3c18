// The beta contraction, with one matrix t for even m - n and one for odd:
//
//     analysis    C_kmn = sum over v of t_vk A_vmn
//     synthesis   A_vmn = sum over k of t_vk G_kmn
//
// Where the nodes mirror, ring V-1-v has ring v's entries times (-1)^(k+m-n). Even and odd k then
// need only the sum or the difference of the two rings, which halves the work. That leaves two
// matrix products side by side, one for even k and one for odd. Their terms and their rows are the
// northern rings and the k / 2, one way round or the other.
//
// Both arrays are panels (panel.wgsl), and a column is one Quad of a plane. The table is
// [parity of m - n][term][row][even, odd], with the rows padded to whole workgroups.
//
// A workgroup stages STEP terms at a time. An invocation owns ROWS by COLUMNS outputs of each
// product. Its columns lie LANES apart, so that neighbours touch neighbouring memory.

@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;
@group(0) @binding(3) var<storage, read> table: array<Quad>;

const INVOCATIONS = LANES * ROW_LANES;
// The columns of a workgroup.
const SPAN = LANES * COLUMNS;
// A Quad of the table serves two rows.
const ROW_QUADS = ROWS / 2u;
const GROUP_QUADS = ROW_LANES * ROW_QUADS;
// The Quads of each product that are staged at a time, and the most that one invocation fetches.
const STAGED = STEP * SPAN;
const FETCHES = (STAGED + INVOCATIONS - 1u) / INVOCATIONS;

const_assert ROWS % 2u == 0u && INVOCATIONS % SPAN == 0u;

var<workgroup> staged_matrix: array<Quad, STEP * GROUP_QUADS>;
var<workgroup> staged_even: array<Quad, STAGED>;
var<workgroup> staged_odd: array<Quad, STAGED>;

struct Folded {
    even: Quad,
    odd: Quad,
}

// [row / 2][column][row % 2]. Mesa always unrolls a loop whose counter indexes the whole of an array.
alias Sums = array<array<array<Folded, 2>, COLUMNS>, ROW_QUADS>;

struct Column {
    exists: bool,
    // Its place in the first plane of each array.
    source: u32,
    destination: u32,
    // (-1)^(m-n).
    mirror: Float,
}

fn column_at(parity: u32, index: u32) -> Column {
    let width = job.plane / 2u;
    let signal = index / width;
    let place = parity * width + index - signal * width;
    return Column(
        index < job.columns,
        job.source_start + signal * job.source_planes * job.plane + place,
        job.destination_start + signal * job.destination_planes * job.plane + place,
        parity_sign(parity),
    );
}

fn load_rings(column: Column, ring: u32) -> Folded {
    let north = source[column.source + ring * job.plane];
    var south = Quad();
    if job.mirrored != 0u {
        south = source[column.source + (job.source_planes - 1u - ring) * job.plane];
    }
    return Folded(north + south * column.mirror, north - south * column.mirror);
}

fn store_rings(column: Column, ring: u32, sums: Folded) {
    destination[column.destination + ring * job.plane] = sums.even + sums.odd;
    let south = job.destination_planes - 1u - ring;
    if job.mirrored != 0u && south != ring {
        destination[column.destination + south * job.plane] = (sums.even - sums.odd) * column.mirror;
    }
}

// At odd L, the last odd k does not exist.
fn load_frequencies(column: Column, half_k: u32) -> Folded {
    let place = column.source + 2u * half_k * job.plane;
    var terms = Folded(source[place], Quad());
    if 2u * half_k + 1u < job.source_planes {
        terms.odd = source[place + job.plane];
    }
    return terms;
}

fn store_frequencies(column: Column, half_k: u32, sums: Folded) {
    let place = column.destination + 2u * half_k * job.plane;
    destination[place] = sums.even;
    if 2u * half_k + 1u < job.destination_planes {
        destination[place + job.plane] = sums.odd;
    }
}

fn load(column: Column, term: u32) -> Folded {
    if !column.exists || term >= job.terms {
        return Folded();
    }
    if ANALYSIS {
        return load_rings(column, term);
    }
    return load_frequencies(column, term);
}

fn store(column: Column, row: u32, sums: Folded) {
    if column.exists && ANALYSIS {
        store_frequencies(column, row, sums);
    } else if column.exists && !ANALYSIS {
        store_rings(column, row, sums);
    }
}

// An invocation always fetches from one column.
fn stage_columns(column: Column, first_term: u32, member: u32) {
    for (var fetch = 0u; fetch < FETCHES; fetch++) {
        let place = fetch * INVOCATIONS + member;
        if place < STAGED {
            let value = load(column, first_term + place / SPAN);
            staged_even[place] = value.even;
            staged_odd[place] = value.odd;
        }
    }
}

fn stage_matrix(start: u32, terms: u32, member: u32) {
    let pitch = job.row_groups * GROUP_QUADS;
    for (var place = member; place < terms * GROUP_QUADS; place += INVOCATIONS) {
        staged_matrix[place] = table[start + place / GROUP_QUADS * pitch + place % GROUP_QUADS];
    }
}

fn add_term(sums: ptr<function, Sums>, term: u32, lane: vec2<u32>) {
    var values: array<Folded, COLUMNS>;
    for (var column = 0u; column < COLUMNS; column++) {
        let place = term * SPAN + lane.x + column * LANES;
        values[column] = Folded(staged_even[place], staged_odd[place]);
    }
    for (var quad = 0u; quad < ROW_QUADS; quad++) {
        let entries = staged_matrix[term * GROUP_QUADS + lane.y * ROW_QUADS + quad];
        for (var column = 0u; column < COLUMNS; column++) {
            let value = values[column];
            (*sums)[quad][column][0].even += entries.x * value.even;
            (*sums)[quad][column][0].odd += entries.y * value.odd;
            (*sums)[quad][column][1].even += entries.z * value.even;
            (*sums)[quad][column][1].odd += entries.w * value.odd;
        }
    }
}

// A function of its own, or FXC would doubt that every invocation reaches the caller's barriers.
// Counted upwards, Mesa would unroll the loop.
fn add_terms(sums: ptr<function, Sums>, count: u32, lane: vec2<u32>) {
    for (var left = count; left > 0u; left--) {
        add_term(sums, left - 1u, lane);
    }
}

// An index that is not constant would move the sums from registers to memory.
fn sums_at(sums: ptr<function, Sums>, own_row: u32, column: u32) -> Folded {
    var chosen = Folded();
    for (var quad = 0u; quad < ROW_QUADS; quad++) {
        for (var side = 0u; side < 2u; side++) {
            let is_own = 2u * quad + side == own_row;
            chosen.even = select(chosen.even, (*sums)[quad][column][side].even, is_own);
            chosen.odd = select(chosen.odd, (*sums)[quad][column][side].odd, is_own);
        }
    }
    return chosen;
}

fn store_sums(sums: ptr<function, Sums>, parity: u32, first_row: u32, first_column: u32) {
    for (var row = first_row; row < min(first_row + ROWS, job.rows); row++) {
        for (var index = 0u; index < COLUMNS; index++) {
            let column = column_at(parity, first_column + index * LANES);
            store(column, row, sums_at(sums, row - first_row, index));
        }
    }
}

@compute @workgroup_size(LANES, ROW_LANES)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_id) lane: vec3<u32>) {
    // Groups that read the same columns are neighbours, so that they meet in the cache.
    let group = job.first_group + group_id.x;
    let row_group = group % job.row_groups;
    let parity = (group / job.row_groups) & 1u;
    let first_column = group / job.row_groups / 2u * SPAN;
    let first_row = (row_group * ROW_LANES + lane.y) * ROWS;
    let member = lane.y * LANES + lane.x;
    let fetched = column_at(parity, first_column + member % SPAN);

    var sums = Sums();
    for (var first_term = 0u; first_term < job.terms; first_term += STEP) {
        let count = min(STEP, job.terms - first_term);
        let matrix_row = (parity * job.terms + first_term) * job.row_groups + row_group;
        stage_columns(fetched, first_term, member);
        stage_matrix(matrix_row * GROUP_QUADS, count, member);
        workgroupBarrier();
        if first_row < job.rows {
            add_terms(&sums, count, lane.xy);
        }
        workgroupBarrier();
    }
    store_sums(&sums, parity, first_row, first_column + lane.x);
}
