// A yardstick for the speed of arithmetic, the plain tiled product of square matrices:
//
//     destination[i][j] = sum over s of table[s][i] source[s][j]
//
// An invocation owns TILE by TILE outputs. The side is a multiple of 8 TILE, so nothing is masked.
// If STAGED, the operands pass through workgroup memory, 8 terms at a time.

@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;
@group(0) @binding(3) var<storage, read> table: array<Quad>;

const QUADS = TILE / 4u;
// The rows or columns of a workgroup, in Quads.
const SPAN = 8u * QUADS;
const STAGED_QUADS = select(1u, 8u * SPAN, STAGED);

var<workgroup> staged_left: array<Quad, STAGED_QUADS>;
var<workgroup> staged_right: array<Quad, STAGED_QUADS>;

// `corner` is the workgroup's first column and first row, in Quads.
fn left(corner: vec2<u32>, s: u32, place: u32) -> Quad {
    return table[s * (job.side / 4u) + corner.y + place];
}

fn right(corner: vec2<u32>, s: u32, place: u32) -> Quad {
    return source[s * (job.side / 4u) + corner.x + place];
}

fn stage(corner: vec2<u32>, first: u32, lane: vec2<u32>) {
    for (var quad = 0u; quad < QUADS; quad++) {
        let place = quad * 8u + lane.x;
        staged_left[lane.y * SPAN + place] = left(corner, first + lane.y, place);
        staged_right[lane.y * SPAN + place] = right(corner, first + lane.y, place);
    }
}

alias Sums = array<array<Quad, QUADS>, TILE>;

fn add_term(sums: ptr<function, Sums>, corner: vec2<u32>, s: u32, lane: vec2<u32>) {
    var lefts: array<Quad, QUADS>;
    var rights: array<Quad, QUADS>;
    for (var quad = 0u; quad < QUADS; quad++) {
        let row = lane.y * QUADS + quad;
        let column = quad * 8u + lane.x;
        if STAGED {
            lefts[quad] = staged_left[s % 8u * SPAN + row];
            rights[quad] = staged_right[s % 8u * SPAN + column];
        } else {
            lefts[quad] = left(corner, s, row);
            rights[quad] = right(corner, s, column);
        }
    }
    for (var rows = 0u; rows < QUADS; rows++) {
        let entries = lefts[rows];
        for (var quad = 0u; quad < QUADS; quad++) {
            let value = rights[quad];
            for (var row = 0u; row < 4u; row++) {
                (*sums)[4u * rows + row][quad] += entries[row] * value;
            }
        }
    }
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_id) lane: vec3<u32>) {
    let pitch = job.side / 4u;
    let group = job.first_group + group_id.x;
    let corner = vec2(group % (pitch / SPAN), group / (pitch / SPAN)) * SPAN;

    var sums = Sums();
    for (var first = 0u; first < job.side; first += 8u) {
        if STAGED {
            workgroupBarrier();
            stage(corner, first, lane.xy);
            workgroupBarrier();
        }
        for (var s = first; s < first + 8u; s++) {
            add_term(&sums, corner, s, lane.xy);
        }
    }

    let start = (4u * corner.y + lane.y * TILE) * pitch + corner.x + lane.x;
    for (var row = 0u; row < TILE; row++) {
        for (var quad = 0u; quad < QUADS; quad++) {
            destination[start + row * pitch + quad * 8u] = sums[row][quad];
        }
    }
}
