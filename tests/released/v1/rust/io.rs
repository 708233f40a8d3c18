//! `io`: every documented form of a table and a scan.

use so3fft::io::{RotationFile, RotationReader, Unit};
use so3fft::texture::Symmetry;
use so3fft::{ErrorKind, Rotation};

use super::rotations::rotation;
use crate::files::{ANG, CTF, Folder, encode, npy_file};
use crate::known::{DOUBLE, TURN};

const ROWS: [[f64; 3]; 2] = [[0.5, 1.25, 2.0], [3.0, 0.75, 1.5]];

#[track_caller]
fn read(reader: RotationReader, bytes: impl AsRef<[u8]>) -> RotationFile {
    let folder = Folder::new();
    folder.write("rotations", &bytes);
    let outcome = reader.read(folder.path("rotations"));
    outcome.unwrap_or_else(|cause| panic!("{cause}: {:?}", String::from_utf8_lossy(bytes.as_ref())))
}

fn holds(file: &RotationFile, want: &[Rotation]) -> bool {
    file.rotations().len() == want.len()
        && file.rotations().iter().zip(want).all(|(got, &want)| got.distance(want) < DOUBLE)
}

fn from_bunge([phi1, phi, phi2]: [f64; 3]) -> Rotation {
    Rotation::from_bunge(phi1, phi, phi2).unwrap()
}

#[test]
fn tables_are_read_in_every_style() {
    let mut texts = Vec::from(
        [
            "0,5;1,25;2\n3;0,75;1,5\n",
            "\"0,5\",\"1,25\",\"2\"\n\"3\",\"0,75\",\"1,5\"\n",
            "0.5 1.25 2\r\n3 0.75 1.5\r\n",
            "0.5 1.25 2\r3 0.75 1.5",
            "My grains\n\n# one\n% two\n// three\n0.5 1.25 2 # four\n\n3 0.75 1.5\n",
            "# alpha beta gamma\n0.5 1.25 2\n3 0.75 1.5\n",
            "Gamma,grain,ALPHA,beta\n2,a,0.5,1.25\n1.5,b,3,0.75\n",
            "alpha (rad),beta (rad),gamma (rad)\n5e-1,1.25,2\n3,0.75,1.5\n",
        ]
        .map(String::from),
    );
    for separator in [",", ";", "\t", "|", "  "] {
        texts.push("0.5 1.25 2\n3 0.75 1.5\n".replace(' ', separator));
    }
    for header in ["α β γ", "phi theta psi", "phi theta omega", "euler1 euler2 euler3"] {
        texts.push(format!("{header}\n0.5 1.25 2\n3 0.75 1.5\n"));
    }
    for text in texts {
        let file = read(RotationReader::new(), &text);
        assert!(holds(&file, &ROWS.map(rotation)), "{text:?}");
        assert_eq!((file.unit(), file.is_bunge(), file.weights()), (Unit::Radians, false, None));
        assert_eq!((file.phase(), file.symmetry()), (None, None));
    }
}

#[test]
fn tables_are_read_in_every_encoding() {
    let text = "alpha °,beta °,gamma °\n0.5,1.25,2\n3,0.75,1.5\n";
    let marked = format!("\u{feff}{text}");
    let encodings: [Vec<u8>; 7] = [
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        marked.chars().flat_map(|letter| u32::from(letter).to_be_bytes()).collect(),
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
    ];
    for bytes in encodings {
        let file = read(RotationReader::default(), bytes);
        assert!(holds(&file, &ROWS.map(|row| rotation(row.map(f64::to_radians)))));
    }
}

#[test]
fn the_header_or_the_reader_gives_the_unit_and_convention() {
    let rows = "0.5,1.25,2\n3,0.75,1.5\n";
    for (reader, header) in [
        (RotationReader::new().unit(Unit::Degrees).bunge(true), ""),
        (RotationReader::new().unit(Unit::Degrees), "phi1,Phi,phi2\n"),
        (RotationReader::new(), "phi1 (deg),Phi (deg),phi2 (deg)\n"),
        (RotationReader::new(), "phi1,Phi,phi2\ndeg,deg,deg\n"),
    ] {
        let file = read(reader, format!("{header}{rows}"));
        assert!(holds(&file, &ROWS.map(|row| from_bunge(row.map(f64::to_radians)))), "{header:?}");
        assert_eq!((file.unit(), file.is_bunge(), file.skipped()), (Unit::Degrees, true, 0));
    }
    let file = read(RotationReader::new().unit(Unit::Radians).bunge(false), rows);
    assert!(holds(&file, &ROWS.map(rotation)));
}

#[test]
fn arrays_and_text_may_have_weights() {
    let weighted = [0.5, 1.25, 2.0, 4.0, 3.0, 0.75, 1.5, 0.5];
    for bytes in [
        npy_file(1, "<f8", false, &[2, 4], &encode("<f8", &weighted)),
        "0.5 1.25 2 4\n3 0.75 1.5 0.5\n".into(),
        "weight,alpha,beta,gamma\n4,0.5,1.25,2\n0.5,3,0.75,1.5\n".into(),
    ] {
        let file = read(RotationReader::new(), bytes);
        assert!(holds(&file, &ROWS.map(rotation)));
        assert_eq!(file.weights(), Some(&[4.0, 0.5][..]));
    }
    let plain = npy_file(1, "<f4", false, &[2, 3], &encode("<f4", ROWS.as_flattened()));
    assert!(holds(&read(RotationReader::new(), plain), &ROWS.map(rotation)));
}

#[test]
fn scans_give_a_phase_and_its_symmetry() {
    for (scan, unit) in [(ANG, Unit::Radians), (CTF, Unit::Degrees)] {
        for choice in ["1", "Iron"] {
            let file = read(RotationReader::new().phase(choice), scan);
            assert!(holds(&file, &[rotation(TURN); 2]));
            assert_eq!((file.phase(), file.symmetry()), (Some("Iron"), Some(Symmetry::O)));
            assert_eq!((file.skipped(), file.is_bunge(), file.unit()), (2, true, unit));
        }
        let file = read(RotationReader::new().phase(String::from("Tin")), scan);
        assert!(holds(&file, &[from_bunge([0.4, 0.5, 0.6])]));
        assert_eq!((file.symmetry(), file.skipped()), (Some(Symmetry::D4), 3));

        // Cut off before Tin's point, the scan has one phase, and fewer points than it states.
        let lines: Vec<_> = scan.split_inclusive('\n').collect();
        let file = read(RotationReader::new(), lines[..lines.len() - 2].concat());
        assert!(holds(&file, &[rotation(TURN)]));
        assert!(!file.warnings().is_empty());
    }
}

#[test]
fn a_missing_file_is_an_io_error() {
    let outcome = RotationReader::new().read(Folder::new().path("missing"));
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Io);
}
