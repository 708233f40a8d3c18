// What every kernel starts with. Above this, src/transform/gpu/shader.rs declares `Float`,
// `Parameters` and the names in capitals that no file here defines.

alias Complex = vec2<Float>;
// Two complex numbers, or four entries of a table.
alias Quad = vec4<Float>;

@group(0) @binding(0) var<uniform> job: Parameters;

// (-1)^power.
fn parity_sign(power: u32) -> Float {
    return Float(1i - 2i * i32(power & 1u));
}

fn times_i(z: Complex) -> Complex {
    return Complex(-z.y, z.x);
}

fn conjugate(z: Complex) -> Complex {
    return Complex(z.x, -z.y);
}

fn product(z: Complex, w: Complex) -> Complex {
    return z * w.x + times_i(z) * w.y;
}
