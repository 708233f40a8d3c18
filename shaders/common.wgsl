// What every kernel starts with. src/gpu/kernel.rs declares `Float`, `Parameters` and the names in
// capitals above this, and src/gpu/template.rs expands the lines that start with a hash.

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
