//! The small files of `tests/cases`, each of a kind that is easy to misread.

use std::path::Path;

use serde_json::{Value, json};

use crate::common::shared;
use crate::support::Folder;

const GOSS: [f64; 3] = [0.0, 45.0, 0.0];

/// A folder with the case that `arguments` start with.
fn folder_for(arguments: &str) -> Folder {
    let folder = Folder::new();
    let name = arguments.split(' ').next().unwrap();
    folder.bring(name, &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name));
    folder
}

fn density_in(folder: &Folder, arguments: &str) -> (Value, String) {
    let (report, messages) =
        folder.run(&format!("density {arguments} --band-limit 24 -o d.npy --json"));
    (serde_json::from_str(&report).unwrap(), messages)
}

/// The report on a case, and the warnings.
fn density(arguments: &str) -> (Value, String) {
    density_in(&folder_for(arguments), arguments)
}

/// The same for a file of this text.
fn density_of(text: &str, arguments: &str) -> (Value, String) {
    let folder = Folder::new();
    folder.write(arguments.split(' ').next().unwrap(), text);
    density_in(&folder, arguments)
}

fn text_of(name: &str) -> String {
    String::from_utf8(folder_for(name).read(name)).unwrap()
}

fn is_near(angles: &Value, degrees: [f64; 3]) -> bool {
    (0..3).all(|axis| (angles[axis].as_f64().unwrap().to_degrees() - degrees[axis]).abs() < 0.5)
}

fn peak(report: &Value) -> &Value {
    &report["strongest"][0]["textbook_bunge"]
}

fn has_index(report: &Value, want: f64) -> bool {
    (report["texture_index"].as_f64().unwrap() / want - 1.0).abs() < 2e-4
}

#[test]
fn a_group_lies_in_its_files_own_frame() {
    for (name, index) in [("quartz.ctf", 92.21), ("diopside.ctf", 276.6), ("mono_code2.ang", 276.6)]
    {
        let (report, warnings) = density(name);
        assert!(has_index(&report, index) && warnings.is_empty(), "{name}: {report} {warnings}");
        assert_eq!(report["strongest"].as_array().unwrap().len(), 1);
        assert!(report["frame"].as_str().unwrap().contains("--x-axis"));
    }
    for (arguments, index, warns) in [
        ("quartz.ctf --symmetry 32", 46.10, true),
        ("quartz.ctf --symmetry 32 --x-axis a-star", 92.21, false),
        ("quartz.ctf --symmetry trigonal", 92.21, false),
        ("quartz.ctf --x-axis a", 46.10, false),
        ("diopside.ctf --symmetry 2", 138.3, true),
        ("diopside.ctf --symmetry 2/m --x-axis a", 276.6, false),
        ("diopside.ctf --symmetry monoclinic", 276.6, false),
    ] {
        let (report, warnings) = density(arguments);
        assert!(has_index(&report, index), "{arguments}: {report}");
        assert_eq!(warnings.contains("--x-axis"), warns, "{arguments}: {warnings}");
    }
    assert!(has_index(
        &density_of(&text_of("quartz.ctf").replace("\t152", "\t162"), "a.ctf").0,
        46.10
    ));
    let square = text_of("mono_code2.ang").replace("99.2", "90");
    for (code, index) in [("2", 138.3), ("20", 276.6), ("21", 138.3)] {
        let scan = square.replace("Symmetry 2", &format!("Symmetry {code}\n# PointGroupID 104"));
        assert!(has_index(&density_of(&scan, "a.ang").0, index), "{code}");
    }
    let folder = Folder::new();
    folder.write("a.ctf", text_of("quartz.ctf").replace("5.40\t90;90;120", "4.91\t55.3;55.3;55.3"));
    folder.refuses("density a.ctf --band-limit 4 -o d.npy", &["--symmetry"]);
}

#[test]
#[ignore = "needs ../shared"]
fn measured_eclogite_has_its_known_indices() {
    let folder = Folder::new();
    folder.bring("rock.ctf", &shared("data").join("eclogite.ctf"));
    for (phase, index) in [(4, 1.1670), (5, 2.7032), (6, 6.2390), (7, 1.5994)] {
        let (report, warnings) = density_in(&folder, &format!("rock.ctf --phase {phase}"));
        assert!((report["texture_index"].as_f64().unwrap() - index).abs() < 1e-4, "{report}");
        assert_eq!(warnings, "");
    }
}

#[test]
fn each_point_groups_code_gives_its_laue_class() {
    let classes = [
        (2, "1"),
        (3, "2"),
        (3, "222"),
        (3, "4"),
        (4, "422"),
        (2, "3"),
        (3, "32"),
        (3, "6"),
        (4, "622"),
        (2, "23"),
        (3, "432"),
    ];
    let folder = Folder::new();
    for (code, class) in
        (100..).zip(classes.into_iter().flat_map(|(count, class)| [class].repeat(count)))
    {
        for key in ["Symmetry", "PointGroupID"] {
            folder.write(
                "a.ang",
                text_of("code131.ang").replace("Symmetry 131", &format!("{key} {code}")),
            );
            let file = so3fft::io::RotationReader::new().read(folder.path("a.ang")).unwrap();
            assert_eq!(file.symmetry().unwrap().to_string(), class, "{key} {code}");
        }
    }
}

#[test]
fn what_is_left_out_is_counted_and_every_guess_is_named() {
    for (arguments, used, skipped, warning) in [
        ("zero_based.ang --phase 1", 3, 1, "from 0"),
        ("zero_based_255.ang", 1, 1, ""),
        ("volume_radians.ctf", 2, 0, "--radians"),
        ("volume_radians.ctf --radians", 2, 0, ""),
        ("error_code.ctf", 5, 1, ""),
        ("short_rows.ctf", 5, 1, "11 columns"),
        ("phase_column.txt --degrees", 1, 2, "lines 3, 4"),
        ("phase_column.txt --degrees --phase 0", 2, 1, "line 2"),
        ("value.txt --degrees", 2, 0, "--weight value"),
        ("value.txt --degrees --weight value", 1, 1, ""),
        ("area.csv --degrees", 3, 0, "--weight area"),
        ("area.csv --degrees --weight none", 3, 0, ""),
        ("ids.csv --degrees --columns 2,e2,4", 2, 0, "--bunge"),
        ("ids.csv --degrees --columns 2,3,4 --zyz", 2, 0, ""),
        ("empty_row.csv --degrees", 2, 1, "line 3"),
        ("missing_first.csv --degrees", 1, 1, "line 1"),
        ("total_row.csv --degrees", 2, 1, "line 4"),
    ] {
        let (report, warnings) = density(arguments);
        assert!(report["used"] == used && report["skipped"] == skipped, "{arguments}: {report}");
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{arguments}: {warnings}"
        );
    }
    for (text, used, skipped, warning) in [
        ("phase,phi1,Phi,phi2\n0,1,1,1\n0,2,1,1\n", 2, 0, ""),
        ("phase,phi1,Phi,phi2\n1,1,1,1\n2,2,1,1\n0,,,\n-1,0,0,0\n", 2, 1, "--phase"),
        ("phase,phi1,Phi,phi2\n0,1,1,1\n0.5,2,1,1\n1,2,1,1\n", 3, 0, ""),
        ("phi1;Phi;phi2;Phase\n1;1;1;Iron bcc\n0;0;0;notIndexed\n", 1, 1, "line 3"),
        ("Title,,\n,,\nalpha,beta,gamma\n,,\n1,1,1\n,,\n,,\n", 1, 1, "line 4"),
        ("kind,phi1,Phi,phi2\nmean,1,1,1\nmean,2,1,1\n", 2, 0, ""),
        ("1 1 1\nNaN NaN NaN\n2 1 1\n", 2, 1, "line 2"),
        ("euler1,euler2,euler3\n1,1,1\n", 1, 0, "--bunge"),
        ("# Bunge angles\n1 1 1\n", 1, 0, "--bunge"),
        ("u,v,t,k\n1,1,1,1\n", 1, 0, "u, v, t were read as ZYZ angles, and k as a weight"),
        ("a\nb\nc\nB 1\n0 45 0 1\na\nb\nc\nB 1\n0 50 0 1\n", 1, 1, "line 10"),
    ] {
        let (report, warnings) = density_of(text, "table");
        assert!(
            report["used"] == used && report["skipped"].as_u64().unwrap() >= skipped,
            "{text}: {report}"
        );
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{text}: {warnings}"
        );
    }
    let command = "density ids.csv --degrees --band-limit 2 -o d.npy";
    folder_for("ids.csv").refuses(command, &["id", "--columns"]);
    folder_for("ids.csv").refuses(&format!("{command} --columns a,b,c"), &["id, e1, e2, e3"]);
    folder_for("ids.csv").refuses(&format!("{command} --columns 2,3,4 --weight 2"), &["twice"]);

    let folder = folder_for("empty_row.csv");
    folder.save("c.npy", &[1], &[1.0.into()]);
    assert!(
        folder.run("evaluate c.npy empty_row.csv --degrees -o v.npy").1.contains("do not line up")
    );
}

#[test]
fn each_export_of_goss_is_goss() {
    for name in [
        "euler123.txt",
        "vpsc_axes.tex",
        "comment_header.txt",
        "long_names.csv",
        "grains_edax.txt",
        "goss.csv",
    ] {
        let (report, _) = density(&format!("{name} --degrees"));
        assert!(is_near(peak(&report), GOSS), "{name}: {report}");
    }
    for text in [
        "t\n\nt\nK 1\n-90 45 90 1\n",
        "t\nt\nt\nR 1\n-90 45 90 1\n",
        "meanPhi1 meanPhi meanPhi2\n0 45 0\n",
        "alpha (Z)  beta (X)  gamma (Z)\n0 45 0\n",
        "# Column 1: Integer identifying grain\n# Column 2-4: Average orientation (phi1, PHI, phi2) in degrees\n\
         # Column 5-7: Average orientation (phi1, PHI, phi2) in radians\n# Column 8: Phase\n1 0 45 0 0 0.785 0 Iron (Alpha)\n",
    ] {
        assert!(is_near(peak(&density_of(text, "table --degrees").0), GOSS), "{text}");
    }
    assert!(density("euler123.txt --degrees").1.contains("--zyz"));
    assert!(is_near(peak(&density("euler123.txt --degrees --zyz").0), [90.0, 45.0, 270.0]));
    assert!(is_near(peak(&density("axes_in_names.csv --degrees").0), [100.0, 20.0, 300.0]));
}

#[test]
fn peaks_come_as_textbooks_give_them() {
    let (goss, _) =
        density("goss.csv --degrees --symmetry cubic --volume 0,45,0 --fibre (110):z --within 25");
    assert!(is_near(peak(&goss), GOSS));
    assert_eq!(
        [&goss["strongest"][0]["hkl"], &goss["strongest"][0]["uvw"]],
        [&json!([0, 1, 1]), &json!([1, 0, 0])]
    );
    for volume in goss["volumes"].as_array().unwrap() {
        assert!(
            volume["counted"] == 1.0 && volume["fraction"].as_f64().unwrap() > 0.95,
            "{volume}"
        );
    }
    let (rolled, _) = density("rolling.csv --degrees --symmetry 432 --halfwidth 5");
    assert!(is_near(peak(&rolled), [90.0, 35.26, 45.0]), "{rolled}");
}

#[test]
fn pictures_are_the_same_from_a_scan_and_from_its_density() {
    let folder = folder_for("magnesium.ctf");
    let views = ["--hkl 1,0,-1,1 --uvw 0,0,1 --pole 1,0,1", "--phi2 0,30", "--direction z"];
    let pictures = "--plot 0.png --plot-sections 1.png --plot-ipf 2.png";
    density_in(&folder, &format!("magnesium.ctf {pictures} {}", views.join(" ")));
    for (index, flags) in views.into_iter().enumerate() {
        let crystal = "--symmetry 6/mmm --lattice 3.21,3.21,5.21,90,90,120 --x-axis a-star";
        folder.run(&format!("plot d.npy -o again.png {crystal} {flags}"));
        // Only their titles differ.
        let body = |name: &str| {
            let picture = image::open(folder.path(name)).unwrap();
            picture.crop_imm(0, 40, picture.width(), picture.height())
        };
        assert!(body("again.png") == body(&format!("{index}.png")), "{flags}");
    }
    folder.refuses("plot d.npy -o p.png --symmetry 622 --hkl 1,0,-1,1", &["--lattice"]);
    folder.refuses("plot d.npy -o p.png --symmetry 432 --hkl 1,0,-1,1", &["four indices"]);
    folder.refuses("density magnesium.ctf --band-limit 4 -o d.npy --phi2 0", &["--plot-sections"]);
}
