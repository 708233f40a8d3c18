// Two tiled products of a real matrix with a wide complex one, side by side:
//
//     even[i][j] = sum over s of matrix_even[s][i] load(j, s).even,   and the same for odd.
//
// A fold about a symmetry turns the beta contraction and the dense DFT into this form. The stage
// supplies `Value`, `column`, `load` and `store`. An invocation owns ROWS by COLUMNS outputs of each
// product. Its columns lie LANES apart, so that neighbouring invocations touch neighbouring memory.
//
// The table is [layer][s][i][even, odd], padded with zeros to whole tiles. A DFT's entries depend
// only on s i mod r, so its table may instead be those r pairs, one to a Quad, in ROOTS uniforms.

#if ROOTS
@group(0) @binding(5) var<uniform> roots: array<Quad, ROOTS>;
#else
@group(0) @binding(3) var<storage, read> table: array<Quad>;
#end

struct Folded {
    even: Value,
    odd: Value,
}

const SPAN = LANES * COLUMNS;
const ROW_QUADS = ROWS / 2u;
const GROUP_QUADS = ROW_LANES * ROW_QUADS;

#if STAGED
const STEP = SHARE * LANES * ROW_LANES / SPAN;
var<workgroup> staged_matrix: array<Quad, STEP * GROUP_QUADS>;
var<workgroup> staged_even: array<Value, STEP * SPAN>;
var<workgroup> staged_odd: array<Value, STEP * SPAN>;
#end

@compute @workgroup_size(LANES, ROW_LANES)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_id) lane: vec3<u32>) {
    // Groups that read the same columns are neighbours, so that they meet in the cache.
    let group = job.first_group + group_id.x;
    let row_group = group % job.row_groups;
    let layer = group / job.row_groups % job.layers;
    let first_column = group / (job.row_groups * job.layers) * SPAN;
    let first_row = (row_group * ROW_LANES + lane.y) * ROWS;
    let last_column = job.columns - 1u;
    let depth = job.depth;
    let pitch = job.row_groups * GROUP_QUADS;
    let matrix_start = layer * job.padded_depth * pitch + row_group * GROUP_QUADS;

    #for c COLUMNS
    let index_$c = first_column + $cu * LANES + lane.x;
    let column_$c = column(layer, min(index_$c, last_column));
    #for r ROWS
    var even_$r_$c = Value();
    var odd_$r_$c = Value();
    #end
    #end

    #if STAGED
    let member = lane.y * LANES + lane.x;
    let fetched = column(layer, min(first_column + member % SPAN, last_column));
    let first_fetch = member / SPAN * SHARE;
    for (var base = 0u; base < depth; base += STEP) {
        #for f SHARE
        let term_$f = load(fetched, min(base + first_fetch + $fu, depth - 1u));
        staged_even[(first_fetch + $fu) * SPAN + member % SPAN] = term_$f.even;
        staged_odd[(first_fetch + $fu) * SPAN + member % SPAN] = term_$f.odd;
        #end
        for (var i = member; i < STEP * GROUP_QUADS; i += LANES * ROW_LANES) {
            staged_matrix[i] = table[matrix_start + (base + i / GROUP_QUADS) * pitch + i % GROUP_QUADS];
        }
        workgroupBarrier();
        for (var s = 0u; s < STEP; s++) {
            #for c COLUMNS
            let place_$c = s * SPAN + $cu * LANES + lane.x;
            let value_$c = Folded(staged_even[place_$c], staged_odd[place_$c]);
            #end
    #else
        for (var s = 0u; s < depth; s++) {
            #for c COLUMNS
            let value_$c = load(column_$c, s);
            #end
    #end
            #if ROOTS
            var power = s * first_row % job.radix;
            #end
            #for q ROWS/2
            #if ROOTS
            let next_$q = wrapped(power + s);
            let entries_$q = Quad(roots[power].xy, roots[next_$q].xy);
            power = wrapped(next_$q + s);
            #else
            #if STAGED
            let entries_$q = staged_matrix[s * GROUP_QUADS + lane.y * ROW_QUADS + $qu];
            #else
            let entries_$q = table[matrix_start + s * pitch + lane.y * ROW_QUADS + $qu];
            #end
            #end
            #end
            #for r ROWS
            #for c COLUMNS
            even_$r_$c += entries_$r/2[$r%2 * 2] * value_$c.even;
            odd_$r_$c += entries_$r/2[$r%2 * 2 + 1] * value_$c.odd;
            #end
            #end
        }
    #if STAGED
        workgroupBarrier();
    }
    #end

    // One row a turn, moving the rest up: unrolled, the stores would take seconds to compile.
    let end = min(first_row + ROWS, job.rows);
    for (var row = first_row; row < end; row++) {
        #for c COLUMNS
        if index_$c <= last_column {
            store(column_$c, row, Folded(even_0_$c, odd_0_$c));
        }
        #for r ROWS-1
        even_$r_$c = even_$r+1_$c;
        odd_$r_$c = odd_$r+1_$c;
        #end
        #end
    }
}
