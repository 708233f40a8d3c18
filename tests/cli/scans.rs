//! `.ang` and `.ctf` scans.

use so3fft::io::{RotationFile, RotationReader};
use so3fft::{ErrorKind, Rotation};

use crate::common::shared;
use crate::support::Folder;

const ANG: &str = "\
# Phase 2
# MaterialName  Titanium (beta)
# Symmetry      43
# Phase 1
# MaterialName  Titanium (alpha)
# Symmetry      62
# NCOLS_ODD: 5
# NROWS: 1
 0.1 0.2 0.3  0 0 9.5  0.8 1
 12.56637 12.56637 12.56637  1 0 9.5 -1 1
 0.4 0.5 0.6  2 0 9.5  0.7 2
 0.0 0.0 0.0  3 0 9.5  0.0 0
 0.7 0.8 0.9  4 0 9.5  0.0 1
";

const CTF: &str = "\
Channel Text File
XCells\t3
YCells\t1
Phases\t2
3;3;3\t90;90;90\tIron bcc\t11\t229
4;4;9\t90;90;90\tTin\t5\t141
Phase\tX\tY\tEuler1\tEuler2\tEuler3\tMAD
2\t0\t0\t10.5\t20\t30\t0.5
0\t1\t0\t0\t0\t0\t0
2\t2\t0\t350\t80\t5\t0.5
";

fn read(
    name: &str,
    bytes: impl AsRef<[u8]>,
    reader: RotationReader,
) -> so3fft::Result<RotationFile> {
    let folder = Folder::new();
    folder.write(name, bytes);
    reader.read(folder.path(name))
}

fn summary(file: &RotationFile) -> (usize, usize, String) {
    (file.rotations().len(), file.skipped(), file.symmetry().unwrap().to_string())
}

/// Bunge's angles, by their definition in ZYZ.
fn is_bunge(rotation: Rotation, [phi1, phi, phi2]: [f64; 3]) -> bool {
    let quarter = std::f64::consts::FRAC_PI_2;
    rotation.distance(Rotation::from_zyz(phi1 - quarter, phi, phi2 + quarter).unwrap()) < 1e-14
}

#[test]
fn a_scan_of_several_phases_asks_which() {
    let failure = read("a.ang", ANG, RotationReader::new()).unwrap_err();
    assert_eq!(failure.kind(), ErrorKind::InvalidInput);
    assert!(
        failure
            .to_string()
            .contains("2 (Titanium (beta): 1 indexed), 1 (Titanium (alpha): 2 indexed)")
    );
    let alpha = read("a.ang", ANG, RotationReader::new().phase("1")).unwrap();
    assert_eq!(summary(&alpha), (2, 3, "622".into()));
    assert!(is_bunge(alpha.rotations()[1], [0.7, 0.8, 0.9]) && alpha.warnings().is_empty());
    let beta = read("renamed.txt", ANG, RotationReader::new().phase("TITANIUM (beta)")).unwrap();
    assert_eq!(summary(&beta), (1, 4, "432".into()));
    assert!(read("a.ang", ANG, RotationReader::new().phase("3")).is_err());
}

#[test]
fn a_phase_with_no_points_is_no_rival() {
    for text in [CTF.to_owned(), CTF.replace('.', ",").replace('\n', "\r\n")] {
        let file = read("scan", text, RotationReader::new()).unwrap();
        assert_eq!((summary(&file), file.phase()), ((2, 1, "422".into()), Some("Tin")));
        assert!(is_bunge(file.rotations()[0], [10.5, 20.0, 30.0].map(f64::to_radians)));
    }
}

#[test]
fn headers_give_every_group() {
    let groups = ["1", "2", "222", "4", "422", "3", "32", "6", "622", "23", "432"];
    let codes = ["1", "2", "22", "4", "42", "3", "32", "6", "62", "23", "43"];
    for (index, (group, code)) in groups.into_iter().zip(codes).enumerate() {
        let ctf = CTF.replace("Tin\t5", &format!("Tin\t{}", index + 1));
        assert_eq!(summary(&read("a.ctf", ctf, RotationReader::new()).unwrap()).2, group);
        let ang = format!("# Symmetry {code}\n1 1 1 0 0 1 1 0\n");
        assert_eq!(summary(&read("a.ang", ang, RotationReader::new()).unwrap()).2, group);
    }
    let off_axis = CTF.replace("90;90;90\tTin\t5", "90;99;90\tTin\t2");
    assert_eq!(
        read("a.ctf", off_axis, RotationReader::new()).unwrap().symmetry(),
        Some(so3fft::texture::Symmetry::C2y)
    );
}

#[test]
fn faults_in_scans_are_named() {
    let cases = [
        ("a.ctf", CTF.replace("350", "x"), "line 10: φ1 is \"x\""),
        ("a.ctf", CTF.replace("\t5\t0.5\n", ""), "line 10"),
        ("a.ctf", CTF.replace("2\t2\t0", "7\t2\t0"), "line 10: the header has no phase 7"),
        ("a.ctf", CTF.replace("\n2\t", "\n0\t"), "none of the scan's 3 points"),
        ("a.ctf", CTF.replace("Euler2", "E2"), "no line that names the columns"),
        ("a.ang", ANG.replace("0.7 0.8", "70 80"), "line 13: the angle 70"),
        ("a.ang", ANG.replace("9.5  0.0 1", ""), "line 13"),
    ];
    for (name, text, words) in cases {
        let message = read(name, text, RotationReader::new()).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let boastful = CTF.replace("YCells\t1", "YCells\t99999999999999");
    assert!(
        read("a.ctf", boastful, RotationReader::new()).unwrap().warnings()[0].contains("truncated")
    );
}

#[test]
fn damaged_scans_never_panic() {
    let mut random = fastrand::Rng::with_seed(4);
    for (name, text) in [("a.ang", ANG), ("a.ctf", CTF)].repeat(1500) {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let likely = *random.choice(b"\t\n #-019").unwrap();
            bytes[random.usize(..text.len())] = if random.bool() { likely } else { random.u8(..) };
        }
        bytes.truncate(random.usize(1..3 * text.len()));
        if let Ok(file) = read(name, bytes, RotationReader::new().phase("2")) {
            assert!((1..8).contains(&(file.rotations().len() + file.skipped())));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn measured_real_scans_give_their_known_counts() {
    let data = shared("data");
    let read = |name| RotationReader::new().read(data.join(name)).unwrap();
    assert_eq!(summary(&read("nickel.ang")), (31_063, 37_989 - 31_063, "432".into()));
    assert_eq!(summary(&read("zircaloy.ctf")), (190, 10, "622".into()));
}
