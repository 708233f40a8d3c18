// A yardstick for the speed of arithmetic, the plain tiled product of square matrices:
//
//     destination[i][j] = sum over s of table[s][i] source[s][j]
//
// An invocation owns TILE by TILE outputs. The side is a multiple of 8 TILE, so nothing is masked.

@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;
@group(0) @binding(3) var<storage, read> table: array<Quad>;

const QUADS = TILE / 4u;
const SPAN = 8u * QUADS;

#if STAGED
var<workgroup> staged_left: array<Quad, 8u * SPAN>;
var<workgroup> staged_right: array<Quad, 8u * SPAN>;
#end

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_id) lane: vec3<u32>) {
    let side = job.side;
    let pitch = side / 4u;
    let group = job.first_group + group_id.x;
    let first_row = group / (pitch / SPAN) * SPAN;
    let first_column = group % (pitch / SPAN) * SPAN;
    #for r TILE
    #for c TILE/4
    var sum_$r_$c = Quad();
    #end
    #end

    #if STAGED
    for (var base = 0u; base < side; base += 8u) {
        #for q TILE/4
        let place_$q = $qu * 8u + lane.x;
        staged_left[lane.y * SPAN + place_$q] = table[(base + lane.y) * pitch + first_row + place_$q];
        staged_right[lane.y * SPAN + place_$q] = source[(base + lane.y) * pitch + first_column + place_$q];
        #end
        workgroupBarrier();
        for (var s = 0u; s < 8u; s++) {
            #for q TILE/4
            let left_$q = staged_left[s * SPAN + lane.y * QUADS + $qu];
            let right_$q = staged_right[s * SPAN + $qu * 8u + lane.x];
            #end
    #else
        for (var s = 0u; s < side; s++) {
            #for q TILE/4
            let left_$q = table[s * pitch + first_row + lane.y * QUADS + $qu];
            let right_$q = source[s * pitch + first_column + $qu * 8u + lane.x];
            #end
    #end
            #for r TILE
            #for c TILE/4
            sum_$r_$c += left_$r/4[$r%4] * right_$c;
            #end
            #end
        }
    #if STAGED
        workgroupBarrier();
    }
    #end

    let corner = (4u * first_row + lane.y * TILE) * pitch + first_column + lane.x;
    #for r TILE
    #for c TILE/4
    destination[corner + $ru * pitch + $cu * 8u] = sum_$r_$c;
    #end
    #end
}
