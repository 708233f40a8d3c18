//! `evaluate` and `density`.

use serde_json::Value;
use so3fft::{Band, Coefficients, Rotation};

use crate::common::{C64, closed_form_big_d, direct_sum, random_values, relative_error, shared};
use crate::support::{ENGINES, Folder, load};

fn density(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str(&folder.run(&format!("density {arguments} --json")).0).unwrap()
}

#[test]
fn evaluation_matches_the_direct_sum_however_the_angles_are_given() {
    let folder = Folder::new();
    let band = Band::directional(5, 3).unwrap();
    let count = band.coefficient_count();
    let batch = random_values::<f64>(2 * count, 7);
    let angles = [[0.3, 1.1, 2.0], [-1.0, 0.0, 4.0], [6.0, 3.0, -5.0], [2.0, -0.5, 1.0]];
    let mut want = Vec::new();
    for signal in batch.chunks(count) {
        let signal = Coefficients::from_vec(band, signal.to_vec()).unwrap();
        want.extend(angles.map(|angles| direct_sum(&signal, angles)));
    }
    folder.save("c.npy", &[2, count], &batch);
    folder.save_real("r.npy", &[4, 3], angles.as_flattened());
    let table = |row: fn([f64; 3]) -> [f64; 3]| {
        angles.map(row).map(|[a, b, c]| format!("{a},{b},{c}\n")).concat()
    };
    folder.write("r.csv", table(|row| row));
    folder.write("degrees.csv", table(|row| row.map(f64::to_degrees)));
    folder.write(
        "bunge.csv",
        table(|[a, b, c]| [a.to_degrees() + 90.0, b.to_degrees(), c.to_degrees() - 90.0]),
    );
    let evaluate = |rotations: &str| {
        folder.run(&format!("evaluate c.npy {rotations} --directional-limit 3 -o v.npy"));
        folder.load("v.npy")
    };
    let forms = ["r.csv", "degrees.csv --degrees", "bunge.csv --degrees --bunge"].map(String::from);
    for form in ENGINES.iter().map(|engine| format!("r.npy --engine {engine}")).chain(forms) {
        if form.ends_with("gpu") && !folder.run("devices").0.contains("f32 and f64") {
            folder.refuses(
                &format!("evaluate c.npy {form} --directional-limit 3 -o v.npy"),
                &["has no f64"],
            );
            continue;
        }
        let got = evaluate(&form);
        assert_eq!(got.shape, [2, 4]);
        assert!(relative_error(&got.values, &want) < 1e-12, "{form}");
    }
    let got = evaluate("r.npy --real --precision f32");
    let real = want.iter().map(|value| C64::from(value.re));
    assert!(got.descr == "<f4" && relative_error(&got.values, &real.collect::<Vec<_>>()) < 1e-6);
    folder.save_real("none.npy", &[0, 3], &[]);
    assert_eq!(evaluate("none.npy").shape, [2, 0]);
}

#[test]
fn a_text_table_that_looks_like_degrees_needs_a_unit() {
    let folder = Folder::new();
    folder.save("c.npy", &[10], &random_values(10, 8));
    folder.write("r.txt", "1 2 3\n350 80 45\n");
    for command in ["evaluate c.npy r.txt -o out.npy", "density r.txt --band-limit 2 -o out.npy"] {
        folder.refuses(command, &["looks like degrees", "line 2", "--degrees"]);
        folder.run(&format!("{command} --radians"));
    }
    folder.write("stated.txt", "alpha_deg beta_deg gamma_deg\n350 80 45\n");
    folder.refuses("evaluate c.npy stated.txt -o out.npy --radians", &["in degrees"]);
    folder.save_real("r.npy", &[1, 3], &[350.0, 80.0, 45.0]);
    assert!(
        folder
            .run("evaluate c.npy r.npy -o out.npy")
            .1
            .contains("warning: r.npy looks like degrees")
    );
}

#[test]
fn a_weighted_density_matches_its_definition() {
    let folder = Folder::new();
    let rows = [([0.3, 1.1, 2.0], 3.0), ([4.0, 2.5, 1.0], 1.0), ([1.0, 1.0, 1.0], 0.0)];
    folder
        .write("r.csv", rows.map(|([a, b, c], weight)| format!("{a},{b},{c},{weight}\n")).concat());
    let report = density(&folder, "r.csv --band-limit 4 --halfwidth 0 -o c.npy");
    assert!(report["used"] == 2 && report["skipped"] == 1 && report["symmetry"] == "1");
    let want: Vec<C64> = (Band::new(4).unwrap().indices())
        .map(|(l, m, n)| {
            let terms = rows
                .map(|(angles, weight)| closed_form_big_d(l, m, n, angles).conj() * weight / 4.0);
            terms.iter().sum::<C64>() * (2 * l + 1) as f64
        })
        .collect();
    assert!(relative_error(&folder.load("c.npy").values, &want) < 1e-12);

    let report = density(&folder, "r.csv --band-limit 16 --halfwidth 25 -o c.npy --plot poles.png");
    let [alpha, beta, gamma] =
        ["alpha", "beta", "gamma"].map(|key| report["strongest"][0][key].as_f64().unwrap());
    let found = Rotation::from_zyz(alpha, beta, gamma);
    let heaviest = Rotation::from_zyz(0.3, 1.1, 2.0);
    assert!(found.unwrap().distance(heaviest.unwrap()) < 1e-3);
    assert!(image::open(folder.path("poles.png")).is_ok());
    assert!(folder.run("density r.csv --band-limit 4 -o c.npy").1.contains("is sufficient"));
}

#[test]
#[ignore = "needs ../shared"]
fn measured_real_scans_give_their_known_densities() {
    let data = shared("data");
    let folder = Folder::new();
    for name in ["nickel.ang", "zircaloy.ctf", "zircaloy_decimal_comma.ctf"] {
        folder.bring(name, &data.join(name));
    }
    let report = density(&folder, "nickel.ang --band-limit 24 -o nickel.npy");
    assert!(report["used"] == 31_063 && report["skipped"] == 6926 && report["symmetry"] == "432");
    let want = load(&data.join("nickel_density_coefficients.npy")).values;
    assert!(relative_error(&folder.load("nickel.npy").values, &want) < 1e-8);

    let point = density(&folder, "zircaloy.ctf --band-limit 16 -o point.npy");
    let comma = density(&folder, "zircaloy_decimal_comma.ctf --band-limit 16 -o comma.npy");
    assert!(point == comma && point["used"] == 190 && point["symmetry"] == "622");
    assert_eq!(folder.load("point.npy"), folder.load("comma.npy"));
    assert_eq!(
        density(&folder, "zircaloy.ctf --band-limit 4 --symmetry 6 -o c.npy")["symmetry"],
        "6"
    );
}

#[test]
fn bad_densities_are_refused() {
    let folder = Folder::new();
    folder.write("out.npy", "an older result");
    folder.write("r.txt", "1 2 3\n");
    folder.write("two.ang", "# Phase 1\n# Phase 2\n1 1 1 0 0 1 1 1\n1 1 1 0 0 1 1 2\n");
    folder.save_real("wide.npy", &[3, 5], &[1.0; 15]);
    folder.save_real("none.npy", &[0, 3], &[]);
    let cases: [(&str, &[&str]); 8] = [
        ("two.ang", &["several phases", "--phase"]),
        ("two.ang --phase 2", &["--symmetry"]),
        ("r.txt --phase 1", &["not a scan"]),
        ("r.txt --halfwidth -1", &["halfwidth"]),
        ("r.txt --symmetry 5", &["432"]),
        ("r.txt --plot poles.svg", &["PNG"]),
        ("wide.npy", &["transpose"]),
        ("none.npy", &["at least one"]),
    ];
    for (arguments, words) in cases {
        folder.refuses(&format!("density {arguments} --band-limit 4 -o out.npy"), words);
    }
}
