//! `.npy` files read the same however they were saved, and results land safely.

use so3fft::io::npy::Array;

use crate::common::C64;
use crate::support::{Folder, npy, npy_in_style};

/// The little-endian bytes of a small whole number in one of NumPy's real types.
fn encode(code: &str, value: i8) -> Vec<u8> {
    match code {
        "f2" => half::f16::from(value).to_le_bytes().to_vec(),
        "f4" => f32::from(value).to_le_bytes().to_vec(),
        "f8" => f64::from(value).to_le_bytes().to_vec(),
        _ => i64::from(value).to_le_bytes()[..code[1..].parse().unwrap()].to_vec(),
    }
}

#[test]
fn every_type_order_and_version_reads_the_same() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(2);
    // More than one of the reader's blocks, and no two axes alike.
    let shape = [2, 11, 21, 19];
    let count: usize = shape.iter().product();
    let reals = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"];
    let types =
        reals.map(|code| (code, code, 1)).into_iter().chain([("c8", "f4", 2), ("c16", "f8", 2)]);
    for (code, part, parts) in types {
        let least = if code.starts_with('u') { 0 } else { -100 };
        let values: Vec<[i8; 2]> = (0..count)
            .map(|_| [random.i8(least..100), random.i8(..) * (parts as i8 - 1)])
            .collect();
        let want: Vec<C64> =
            values.iter().map(|&[re, im]| C64::new(re.into(), im.into())).collect();
        for style in 0..12 {
            let version = 1 + style % 3;
            let fortran = style / 3 % 2 == 1;
            let big = style >= 6;
            let mut data = Vec::new();
            for at in 0..count {
                let transposed = ((at % 2 * 11 + at / 2 % 11) * 21 + at / 22 % 21) * 19 + at / 462;
                for &number in &values[if fortran { transposed } else { at }][..parts] {
                    let bytes = encode(part, number).into_iter();
                    if big { data.extend(bytes.rev()) } else { data.extend(bytes) }
                }
            }
            let descr = format!("{}{code}", if big { '>' } else { '<' });
            folder.write("a.npy", npy_in_style(version, fortran, &descr, &shape, data));
            let array = Array::open(&folder.path("a.npy")).unwrap();
            assert_eq!(array.shape(), shape);
            assert_eq!(array.is_single_precision(), ["f2", "f4", "c8"].contains(&code));
            assert!(array.read::<C64>().unwrap() == want, "{descr}, style {style}");
        }
    }
}

#[test]
fn precision_follows_the_input() {
    let folder = Folder::new();
    for (code, result) in [("f2", "<c8"), ("f4", "<c8"), ("i2", "<c16"), ("f8", "<c16")] {
        folder.write("f.npy", npy(&format!("<{code}"), &[2, 3, 3], encode(code, 7).repeat(18)));
        folder.run("forward f.npy -o c.npy");
        let coefficients = folder.load("c.npy");
        assert_eq!(coefficients.descr, result);
        assert!((coefficients.values[0] - 7.0).norm() < 1e-5);
    }
}

#[test]
fn damaged_files_are_refused_or_read_but_never_panic() {
    let folder = Folder::new();
    let whole = npy("<f8", &[2, 3, 3], 1f64.to_le_bytes().repeat(18));
    let read = |bytes: &[u8]| {
        folder.write("a.npy", bytes);
        Array::open(&folder.path("a.npy")).and_then(Array::read::<C64>)
    };
    for length in 1..whole.len() {
        let message = read(&whole[..length]).unwrap_err().to_string();
        assert!(message.contains("truncated"), "{length} bytes: {message}");
    }
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..3000 {
        let mut bytes = whole.clone();
        for _ in 0..random.usize(1..4) {
            let likely = *random.choice(b"0123456789,()' ").unwrap();
            bytes[random.usize(..80)] = if random.bool() { likely } else { random.u8(..) };
        }
        if let Ok(values) = read(&bytes) {
            assert!(values.len() < bytes.len() && values.iter().all(|value| value.is_finite()));
        }
    }
}

#[cfg(unix)]
#[test]
fn pipes_serve_as_input_and_output() {
    use std::io::Write;
    use std::process::Stdio;

    let folder = Folder::new();
    folder.save_real("f.npy", &[2, 3, 3], &[2.5; 18]);
    folder.run("forward f.npy -o c.npy");
    for output in ["-", "/dev/stdout"] {
        let mut command = folder.command(&format!("forward /dev/stdin -o {output}"));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(&folder.read("f.npy")).unwrap();
        assert_eq!(child.wait_with_output().unwrap().stdout, folder.read("c.npy"));
    }
}

#[cfg(unix)]
#[test]
fn replacing_a_file_keeps_its_links_and_permissions() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let mode = |name| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
    folder.save_real("f.npy", &[1, 1, 1], &[2.5]);
    folder.write("old.npy", "old");
    fs::set_permissions(folder.path("old.npy"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("old.npy", folder.path("link.npy")).unwrap();
    folder.run("forward f.npy -o link.npy");
    folder.run("forward f.npy -o new.npy");
    assert!(folder.path("link.npy").is_symlink());
    assert_eq!(folder.read("old.npy"), folder.read("new.npy"));
    assert_eq!((mode("old.npy"), mode("new.npy")), (0o640, mode("f.npy")));
}

#[test]
fn any_byte_but_zero_is_true() {
    let folder = Folder::new();
    folder.write("mask.npy", include_bytes!("../cases/mask.npy"));
    folder.run("forward mask.npy -o c.npy");
    assert!((folder.load("c.npy").values[0] - 1.0).norm() < 1e-14);
}

#[test]
fn every_spelling_of_a_type_is_read() {
    let folder = Folder::new();
    let pair = |real: &[u8]| [real, &vec![0; real.len()]].concat();
    let cases: [(&[&str], Vec<u8>, f64); 11] = [
        (&["?", "|?", "bool", "b1"], vec![3], 1.0),
        (&["b", "int8", "byte"], vec![253], -3.0),
        (&["B", "uint8"], vec![253], 253.0),
        (&[">h", ">i2"], (-3i16).to_be_bytes().into(), -3.0),
        (&["i", "=i", "int32", "intc"], (-3i32).to_ne_bytes().into(), -3.0),
        (&["Q", "uint64", "ulonglong"], 3u64.to_ne_bytes().into(), 3.0),
        (&["e", "half", "float16"], 0x4200u16.to_ne_bytes().into(), 3.0),
        (&["f", "single", "float32"], 3f32.to_ne_bytes().into(), 3.0),
        (&["d", "=d", "float64", "float", "double"], 3f64.to_ne_bytes().into(), 3.0),
        (&["<d", "<f8"], 3f64.to_le_bytes().into(), 3.0),
        (&["D", "complex", "complex128"], pair(&3f64.to_ne_bytes()), 3.0),
    ];
    for (spellings, bytes, want) in cases {
        for spelling in spellings {
            folder.write("f.npy", crate::support::npy(spelling, &[1, 1, 1], bytes.clone()));
            folder.run("forward f.npy -o c.npy --engine cpu");
            assert!((folder.load("c.npy").values[0] - want).norm() < 1e-5, "{spelling}");
        }
    }
    for (spelling, word) in
        [("longdouble", "long doubles"), ("<M8[s]", "not numbers"), ("i3", "not numbers")]
    {
        folder.write("f.npy", crate::support::npy(spelling, &[1, 1, 1], [0; 16]));
        folder.refuses("forward f.npy -o c.npy", &[word]);
    }
}
