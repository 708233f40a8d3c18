//! Tables of rotations read the same however they were saved.

use so3fft::Rotation;
use so3fft::io::{RotationFile, RotationReader, Unit};

use crate::support::Folder;

fn read(bytes: impl AsRef<[u8]>) -> so3fft::Result<RotationFile> {
    let folder = Folder::new();
    folder.write("table", bytes);
    RotationReader::new().read(folder.path("table"))
}

fn holds(file: &RotationFile, want: &[[f64; 3]]) -> bool {
    let near = |(got, &[alpha, beta, gamma]): (&Rotation, &[f64; 3])| {
        got.distance(Rotation::from_zyz(alpha, beta, gamma).unwrap()) < 1e-14
    };
    file.rotations().len() == want.len() && file.rotations().iter().zip(want).all(near)
}

fn encode(text: &str, style: usize) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match style {
        0 => marked.into_bytes(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        4 => marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        5 => text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
        _ => text.into(),
    }
}

/// `rows` of α, β, γ and weight, saved in a random style.
fn save(rows: &[[f64; 4]], weighted: bool, random: &mut fastrand::Rng) -> (String, Vec<u8>) {
    let separator = random.choice([",", ", ", "\t", " ", "   ", ";", "; ", " | "]).unwrap();
    let quoted = random.u8(..5) == 0;
    let decimal_comma = random.bool() && (quoted || !separator.contains(','));
    let join = |cells: Vec<String>| {
        let quote = |cell: String| if quoted { format!("\"{cell}\"") } else { cell };
        cells.into_iter().map(quote).collect::<Vec<_>>().join(separator)
    };
    let mut order: Vec<usize> = (0..3 + usize::from(weighted)).collect();
    let titles =
        ["Données de l'échantillon", "Run 7 of 12", "2024-01-02", "# alpha quartz", "", "% a, b"];
    let mut lines: Vec<String> =
        (0..random.u8(..3)).map(|_| random.choice(titles).unwrap().into()).collect();
    if random.bool() {
        order.extend(random.bool().then_some(4));
        random.shuffle(&mut order);
        let case = random.choice([str::to_uppercase, str::to_owned]).unwrap();
        let header = join(
            order
                .iter()
                .map(|&at| case(["alpha", "beta", "Gamma", "weight", "grain"][at]))
                .collect(),
        );
        lines.push(format!("{}{header}", random.choice(["", "", "# "]).unwrap()));
    }
    let scientific = random.bool();
    for row in rows {
        let cell = |&at: &usize| match row.get(at) {
            Some(value) if scientific => format!("{value:+E}"),
            Some(value) => value.to_string(),
            None => "g7".to_owned(),
        };
        let line = join(order.iter().map(cell).collect());
        let line = if decimal_comma { line.replace('.', ",") } else { line };
        lines.push(line + random.choice(["", "", "", " ", separator, " # checked, 1.5"]).unwrap());
        lines.extend(
            random.choice([None, None, Some(""), Some("# 1 2 3")]).unwrap().map(String::from),
        );
    }
    let end = random.choice(["\n", "\r\n", "\r"]).unwrap();
    let text = lines.join(end) + if random.bool() { end } else { "" };
    let bytes = encode(&text, random.usize(..8));
    (text, bytes)
}

fn random_rows(random: &mut fastrand::Rng) -> Vec<[f64; 4]> {
    (0..random.usize(1..5))
        .map(|_| [6.0, 3.0, -6.0, 9.0].map(|range| range * random.f64()))
        .collect()
}

#[test]
fn every_style_gives_the_same_rotations() {
    for seed in 0..3000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rows = random_rows(&mut random);
        let weighted = random.bool();
        let (text, bytes) = save(&rows, weighted, &mut random);
        let file = read(bytes).unwrap_or_else(|cause| panic!("{cause}: {text:?}"));
        let angles: Vec<_> = rows.iter().map(|row| [row[0], row[1], row[2]]).collect();
        let weights: Vec<_> = rows.iter().map(|row| row[3]).collect();
        assert!(holds(&file, &angles), "{text:?}");
        assert_eq!(file.weights(), weighted.then_some(&weights[..]), "{text:?}");
    }
}

#[test]
fn damaged_tables_never_panic() {
    for seed in 0..3000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (_, mut bytes) = save(&random_rows(&mut random), random.bool(), &mut random);
        for _ in 0..random.usize(1..5) {
            let at = random.usize(..bytes.len());
            let likely = *random.choice(b",;\t\n\"# ").unwrap();
            bytes[at] = if random.bool() { likely } else { random.u8(..) };
        }
        bytes.truncate(random.usize(1..2 * bytes.len()));
        match read(bytes) {
            Ok(file) => {
                assert!(file.weights().is_none_or(|all| all.len() == file.rotations().len()))
            }
            Err(cause) => assert_eq!(cause.kind(), so3fft::ErrorKind::Format),
        }
    }
}

#[test]
fn headers_say_what_the_columns_are() {
    let plain: [&[u8]; 9] = [
        b",gamma,beta,alpha\n0,3,2,1\n",
        b"Euler angles alpha beta gamma\n1 2 3\n",
        b"# columns: gamma, alpha, beta\n3 1 2\n",
        b"alpha (rad) gamma (rad) beta (rad)\n1 3 2\n",
        b"Scan 1 2 3\nalpha,beta,gamma,note\nrad,rad,rad\n1,2,3\n,,,\n",
        b"first,second,third\n1,2,3\n",
        "γ\tβ\tα\n3\t2\t1\n".as_bytes(),
        b"\xe3;\xe2;\xe1\n3;2;1\n",
        b"1.0D0 2. +3\n\x1a",
    ];
    for bytes in plain {
        let text = String::from_utf8_lossy(bytes);
        let file = read(bytes).unwrap_or_else(|cause| panic!("{cause}: {text:?}"));
        assert!(holds(&file, &[[1.0, 2.0, 3.0]]), "{text:?}");
    }
    let want = [[-60.0, 20.0, 100.0].map(f64::to_radians)];
    for text in [
        "PHI2 [°],Phi [°],phi1 [°]\n10,20,30",
        "alpha_deg beta_deg gamma_deg\n−60 20 100",
        "-60° 20° 100°",
    ] {
        let file = read(text).unwrap();
        assert!(holds(&file, &want) && file.unit() == Unit::Degrees, "{text}");
    }
}

#[test]
fn the_library_never_guesses_degrees() {
    assert!(holds(&read("350 170 45").unwrap(), &[[350.0, 170.0, 45.0]]));
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    let cases = [
        ("1,2,3\r\n\r\n1,x,3\r\n", "line 3: the second angle is \"x\""),
        ("0.1,oops,0.3\n1,2,3\n", "line 1"),
        ("0.1 0.2\n1 2 3\n", "line 1"),
        ("0.1,,0.3\n1,2,3\n", "line 1"),
        ("alpha,beta,gamma\nx,y,z\n1,2,3\n", "line 2"),
        ("alpha,beta,gamma\n1,2,3\n1,2\n", "line 3: the third angle is missing"),
        ("alpha,beta,gamma\n\n0,1,0,2,0,3\n", "line 3"),
        ("alpha,beta,gama\n1,2,3\n", "line 1"),
        ("roll,pitch,yaw\n1,2,3\n", "line 1"),
        ("alpha,beta,gamma,beta\n1,2,3,4\n", "two columns named beta"),
        ("1 2 3\r1 2 nan\r", "line 2"),
        ("1 2 3\n1 2 3 4\n", "line 2"),
        ("1,2,3\n#N/A,2,3\n", "line 2"),
        ("1 2 3 1\n3 2 1 -1\n", "line 2: the weight -1 is negative"),
        ("1,5;2;3;1.000\n", "decimal"),
        ("1 2 3 4 5\n", "line 1"),
        ("1 2\n3 4\n", "line 1"),
        ("0 .1 .2 .3\n1 .1 .2 .3\n2 .1 .2 .3\n", "row number"),
        ("1 0 0 0\n.5 .5 .5 .5\n", "quaternions"),
        ("alpha,beta,gamma\n", "no rows"),
    ];
    for (text, words) in cases {
        let message = read(text).expect_err(text).to_string();
        assert!(message.contains(words), "{text:?}: {message}");
    }
}
