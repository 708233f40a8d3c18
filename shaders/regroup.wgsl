// Moves the modes A_vmn between the FFT's order, [ring][m mod A][n mod G], and a panel (orbit.wgsl).
// An invocation moves one orbit of one ring.
//
// For a real signal the FFT holds Z = A_2u + i A_(2u+1). As A(-m, -n) = conj A(m, n),
//
//     A_2u = (Z(m, n) + conj Z(-m, -n)) / 2,   A_(2u+1) = (Z(m, n) - conj Z(-m, -n)) / 2i.

#if ANALYSIS
@group(0) @binding(1) var<storage, read> source: array<Complex>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;
#else
@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Complex>;
#end

fn bin(ring: u32, mode: vec2<i32>) -> u32 {
    let lengths = vec2(job.alphas, job.gammas);
    let wrapped = vec2<u32>(select(mode, mode + vec2<i32>(lengths), mode < vec2(0i)));
    return (ring * lengths.x + wrapped.x) * lengths.y + wrapped.y;
}

#if ANALYSIS
fn gather(ring: u32, orbit: Orbit, signs: u32, direction: i32) -> Quad {
    return Quad(
        source[job.source_start + bin(ring, direction * readable_orders(orbit, signs, false))],
        source[job.source_start + bin(ring, direction * readable_orders(orbit, signs, true))],
    );
}
#else
fn scatter(ring: u32, orbit: Orbit, signs: u32, swapped: bool, first: Complex, second: Complex) {
    if is_owner(orbit, signs, swapped) {
        let mode = orders(orbit, signs, swapped);
        #if REAL
        destination[job.destination_start + bin(ring, -mode)] = conjugate(first - times_i(second));
        #end
        destination[job.destination_start + bin(ring, mode)] = first + times_i(second);
    }
}
#end

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let index = (job.first_group + group_id.x) * LANES + lane;
    let ring = index / (2u * job.couples);
    if ring >= job.complex_rings {
        return;
    }
    let orbit = orbit_at(index - ring * 2u * job.couples);
    #if REAL
    let pairs = (job.rings + 1u) / 2u;
    let has_partner = 2u * (ring % pairs) + 1u < job.rings;
    let plane = ring / pairs * job.rings + 2u * (ring % pairs);
    #else
    let plane = ring;
    #end

    #for s SIGNS
    {
        #if ANALYSIS
        let place = job.destination_start + plane * plane_size() + orbit.place + $su * job.couples;
        let direct = gather(ring, orbit, $su, 1i);
        #if REAL
        let opposite = gather(ring, orbit, $su, -1i) * Quad(1.0, -1.0, 1.0, -1.0);
        destination[place] = (direct + opposite) * 0.5;
        if has_partner {
            destination[place + plane_size()] = (direct - opposite).yxwz * Quad(0.5, -0.5, 0.5, -0.5);
        }
        #else
        destination[place] = direct;
        #end
        #else
        let place = job.source_start + plane * plane_size() + orbit.place + $su * job.couples;
        let first = source[place];
        var second = Quad();
        #if REAL
        if has_partner {
            second = source[place + plane_size()];
        }
        #end
        scatter(ring, orbit, $su, false, first.xy, second.xy);
        scatter(ring, orbit, $su, true, first.zw, second.zw);
        #end
    }
    #end
}
