// The beta contraction, with one matrix t for even m - n and one for odd:
//
//     analysis    C_kmn = sum over v of t_vk A_vmn
//     synthesis   A_vmn = sum over k of t_vk G_kmn
//
// Where the nodes mirror, ring V-1-v has ring v's entries times (-1)^(k+m-n). Even and odd k then
// need only the sum or the difference of the two rings, which halves the work.
//
// Both arrays are panels (orbit.wgsl), with a plane for each v or k. A layer is a parity of m - n.

alias Value = Quad;

@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;

struct Column {
    source: u32,
    destination: u32,
    // (-1)^(m-n), or 0 where the nodes do not mirror.
    mirror: Float,
}

fn column(parity: u32, index: u32) -> Column {
    let width = job.plane / 2u;
    let signal = index / width;
    let place = parity * width + index - signal * width;
    return Column(
        job.source_start + signal * job.source_planes * job.plane + place,
        job.destination_start + signal * job.destination_planes * job.plane + place,
        parity_sign(parity) * Float(job.mirrored),
    );
}

#if ANALYSIS
fn load(at: Column, ring: u32) -> Folded {
    let north = source[at.source + ring * job.plane];
    let south = source[at.source + (job.source_planes - 1u - ring) * job.plane] * at.mirror;
    return Folded(north + south, north - south);
}

fn store(at: Column, row: u32, sums: Folded) {
    let place = at.destination + 2u * row * job.plane;
    destination[place] = sums.even;
    if 2u * row + 1u < job.destination_planes {
        destination[place + job.plane] = sums.odd;
    }
}
#else
fn load(at: Column, term: u32) -> Folded {
    // At odd L the last odd k does not exist, and its entry in the matrix is 0.
    let odd = min(2u * term + 1u, job.source_planes - 1u);
    return Folded(source[at.source + 2u * term * job.plane], source[at.source + odd * job.plane]);
}

fn store(at: Column, ring: u32, sums: Folded) {
    destination[at.destination + ring * job.plane] = sums.even + sums.odd;
    let south = job.destination_planes - 1u - ring;
    if job.mirrored != 0u && south != ring {
        destination[at.destination + south * job.plane] = (sums.even - sums.odd) * at.mirror;
    }
}
#end
