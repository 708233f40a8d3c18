//! `align`, on coefficients, maps and images.

use serde_json::Value;
use so3fft::Rotation;
use so3fft::io::Input;
use so3fft::io::picture::Picture;
use so3fft::sphere::MapGrid;

use crate::common::{C64, random_values, relative_error, shared};
use crate::support::{ENGINES, Folder};

fn turn() -> Rotation {
    Rotation::from_zyz(0.3, 1.1, 2.0).unwrap()
}

/// The reported object, and its rotation.
fn align(folder: &Folder, arguments: &str) -> (Value, Rotation) {
    let report: Value =
        serde_json::from_str(&folder.run(&format!("align {arguments} --json")).0).unwrap();
    let [alpha, beta, gamma] = ["alpha", "beta", "gamma"].map(|key| report[key].as_f64().unwrap());
    (report, Rotation::from_zyz(alpha, beta, gamma).unwrap())
}

/// A polynomial with no symmetry, from 0 to 1, turned and then sampled on a map.
fn map([rows, columns]: [usize; 2], poles: bool, rotation: Rotation, channel: usize) -> Vec<f64> {
    let value = |index: usize| {
        let row = (index / columns) as f64;
        let column = (index % columns) as f64;
        let south = if poles { row / (rows - 1) as f64 } else { (row + 0.5) / rows as f64 };
        let (sin, cos) = (std::f64::consts::PI * south).sin_cos();
        let east = C64::cis(std::f64::consts::TAU * column / columns as f64) * sin;
        let mut point = rotation.inverse().apply([east.re, east.im, cos]);
        point.rotate_left(channel);
        let [x, y, z] = point;
        0.5 + 0.2 * x + 0.3 * y * z + 0.2 * y * y * y + 0.1 * x * x * z
    };
    (0..rows * columns).map(value).collect()
}

fn image(rotation: Rotation) -> image::RgbImage {
    let planes = [0, 1, 2].map(|channel| map([32, 64], false, rotation, channel));
    image::RgbImage::from_fn(64, 32, |x, y| {
        planes.each_ref().map(|plane| (255.0 * plane[(64 * y + x) as usize]).round() as u8).into()
    })
}

#[test]
#[ignore = "needs ../shared"]
fn measured_earth_aligns_from_coefficients_and_from_maps() {
    let data = shared("data");
    let folder = Folder::new();
    for name in ["earth.npy", "earth_rotated.npy", "earth_map.npy", "earth_rotated_map.npy"] {
        folder.bring(name, &data.join(name));
    }
    let (report, found) = align(&folder, "earth.npy earth_rotated.npy -o turned.npy");
    assert!(
        found.distance(turn()) < 1e-8 && (report["score"].as_f64().unwrap() - 1.0).abs() < 1e-12
    );
    assert!(
        relative_error(&folder.load("turned.npy").values, &folder.load("earth_rotated.npy").values)
            < 1e-8
    );
    assert!(align(&folder, "earth_map.npy earth_rotated_map.npy").1.distance(turn()) < 1e-3);
    let (_, back) = align(&folder, "earth_rotated.npy earth_map.npy --band-limit 32");
    assert!(back.distance(turn().inverse()) < 1e-3);
}

#[test]
#[ignore = "needs ../shared"]
fn measured_maps_with_gaps_align() {
    let folder = Folder::new();
    for name in ["earth_map.npy", "earth_rotated_map.npy", "wmap_v.fits", "wmap_w_masked.fits"] {
        folder.bring(name, &shared("data").join(name));
    }
    let (report, found) = align(&folder, "wmap_v.fits wmap_w_masked.fits");
    assert!(found.distance(Rotation::IDENTITY) < 0.1f64.to_radians(), "{report}");
    assert!(report["weak"] == false && (report["overlap"].as_f64().unwrap() - 0.62).abs() < 0.01);

    let halve = |name: &str, pole: [f64; 3], scale: f64| {
        let points = MapGrid::new(181, 360).unwrap().directions().zip(folder.load(name).values);
        let is_seen = |x: [f64; 3]| x[0] * pole[0] + x[1] * pole[1] + x[2] * pole[2] > 0.0;
        let values =
            points.map(|(x, value)| if is_seen(x) { scale * (value.re + 900.0) } else { f64::NAN });
        folder.save_real(&format!("half_{name}"), &[181, 360], &values.collect::<Vec<_>>());
    };
    for [pole, nearby] in
        [[[0.0, 0.0, 1.0], [0.5, 0.0, 0.9]], [[-1.0, -0.3, 0.0], [-1.0, 0.3, 0.2]]]
    {
        halve("earth_map.npy", pole, 1.0);
        halve("earth_rotated_map.npy", turn().apply(nearby), 0.003);
        let (report, found) =
            align(&folder, "half_earth_map.npy half_earth_rotated_map.npy --band-limit 64");
        assert!(
            found.distance(turn()) < 0.05f64.to_radians() && report["weak"] == false,
            "{report}"
        );
    }
}

#[test]
fn gaps_are_reported_drawn_and_turned() {
    let folder = Folder::new();
    let mut holed = map([30, 60], false, Rotation::IDENTITY, 0);
    holed[..300].fill(f64::NAN);
    folder.save_real("f.npy", &[30, 60], &holed);
    folder.save_real("g.npy", &[31, 60], &map([31, 60], true, turn(), 0));
    for engine in ENGINES {
        let flags = format!("--engine {engine} --precision f32 --band-limit 12");
        let (report, found) = align(&folder, &format!("f.npy g.npy {flags}"));
        assert!(found.distance(turn()) < 2e-3, "{engine}: {report}");
        // The gap is a cap of 30°.
        assert!((report["overlap"].as_f64().unwrap() - 0.933).abs() < 0.005);
    }
    assert!(folder.run("align f.npy g.npy -o out.npy --plot out.png").0.contains("overlap"));
    assert!(folder.load("out.npy").values.iter().any(|value| value.re.is_nan()));
    folder.run("plot f.npy -o f.png");
    for name in ["out.png", "f.png"] {
        let picture = image::open(folder.path(name)).unwrap().into_rgb8();
        assert!(picture.pixels().filter(|pixel| pixel.0 == [140; 3]).count() > 20_000);
    }
    folder.refuses("align f.npy g.npy --min-overlap 0.95", &["too little overlap", "93."]);
}

#[test]
fn maps_of_different_sizes_align_on_every_engine() {
    let folder = Folder::new();
    folder.save_real("f.npy", &[13, 24], &map([13, 24], true, Rotation::IDENTITY, 0));
    folder.save_real("g.npy", &[10, 31], &map([10, 31], false, turn(), 0));
    for engine in ENGINES {
        let (report, found) =
            align(&folder, &format!("f.npy g.npy --engine {engine} --precision f32 --peaks 2"));
        assert!(found.distance(turn()) < 1e-10, "{engine}");
        assert!(report["unique"] == true && report["band_limit"] == 10);
        assert!(
            report["peaks"][0]["score"] == report["score"]
                && report["peaks"][1]["score"].as_f64().unwrap() < 0.99
        );
        let quaternion = serde_json::from_value(report["quaternion"].clone()).unwrap();
        let matrix = serde_json::from_value(report["matrix"].clone()).unwrap();
        assert!(Rotation::from_quaternion(quaternion).unwrap().distance(turn()) < 1e-10);
        assert!(Rotation::from_matrix(matrix).unwrap().distance(turn()) < 1e-10);
    }
    let (text, _) = folder.run("align f.npy g.npy -o turned.npy --plot maps.png");
    assert!(
        text.contains("1.1000000000 rad") && image::open(folder.path("maps.png")).is_ok(),
        "{text}"
    );
    let want: Vec<C64> = map([13, 24], true, turn(), 0).iter().map(C64::from).collect();
    assert!(relative_error(&folder.load("turned.npy").values, &want) < 1e-10);

    folder.save_real("f.npy", &[12, 24], &map([12, 24], true, Rotation::IDENTITY, 0));
    folder.save_real("g.npy", &[12, 24], &map([12, 24], true, turn(), 0));
    assert!(align(&folder, "f.npy g.npy --rows poles").1.distance(turn()) < 1e-10);
}

#[test]
fn images_align_and_turn_in_colour() {
    let folder = Folder::new();
    image(Rotation::IDENTITY).save(folder.path("f.png")).unwrap();
    image(turn()).save(folder.path("g.png")).unwrap();
    image(turn()).save(folder.path("g.jpg")).unwrap();
    image::DynamicImage::from(image(turn())).into_luma16().save(folder.path("grey.png")).unwrap();
    for (target, bound) in [("g.jpg", 2e-2), ("grey.png", 2e-3), ("g.png -o turned.png", 2e-3)] {
        let (_, found) = align(&folder, &format!("f.png {target}"));
        assert!(found.distance(turn()) < bound, "{target}: {}", found.distance(turn()));
    }
    let turned = image::open(folder.path("turned.png")).unwrap().into_rgb8();
    assert_eq!(turned.dimensions(), (64, 32));
    assert!(turned.iter().zip(image(turn()).iter()).all(|(got, want)| got.abs_diff(*want) <= 1));
}

#[test]
fn damaged_images_are_refused_and_never_panic() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(5);
    let read = |bytes: &[u8]| {
        folder.write("damaged", bytes);
        Picture::read(&mut Input::open(&folder.path("damaged")).unwrap())
    };
    for name in ["a.png", "a.jpg"] {
        image(turn()).save(folder.path(name)).unwrap();
        let whole = folder.read(name);
        for _ in 0..150 {
            let cut = read(&whole[..random.usize(8..whole.len() - 24)]);
            assert!(cut.unwrap_err().to_string().contains("truncated"), "{name}");
            let mut bytes = whole.clone();
            bytes[random.usize(..700)] = random.u8(..);
            if let Ok(Some(picture)) = read(&bytes) {
                assert_eq!(picture.channels[0].len(), picture.shape[0] * picture.shape[1]);
            }
        }
    }
    let mut boastful = folder.read("a.jpg");
    let frame = boastful.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap();
    boastful[frame + 5..frame + 9].fill(0x3f);
    assert!(read(&boastful).unwrap_err().to_string().contains("cannot hold 16191 × 16191"));
}

#[test]
fn constant_and_symmetric_signals_are_reported() {
    let folder = Folder::new();
    folder.save("f.npy", &[16], &random_values(16, 6));
    folder.save_real("flat.npy", &[9, 16], &[3.0; 144]);
    folder.refuses("align f.npy flat.npy -o out.npy --plot out.png", &["constant"]);
    let bands: Vec<f64> = (0..144).map(|index| f64::from(index / 16)).collect();
    folder.save_real("bands.npy", &[9, 16], &bands);
    assert!(folder.run("align bands.npy bands.npy").1.contains("not unique"));
    assert_eq!(align(&folder, "bands.npy bands.npy").0["unique"], false);
}

#[test]
fn bad_alignments_are_refused() {
    let folder = Folder::new();
    folder.save("f.npy", &[16], &random_values(16, 6));
    folder.save("short.npy", &[15], &random_values(15, 6));
    folder.save("cube.npy", &[2, 2, 4], &random_values(16, 6));
    folder.refuses("align f.npy short.npy", &["short.npy", "15"]);
    folder.refuses("align cube.npy f.npy", &["cube.npy", "[2, 2, 4]"]);
    folder.refuses("align f.npy f.npy --band-limit 0", &["at least 1"]);
    folder.refuses("align f.npy f.npy -o out.png", &["--plot"]);
    folder.refuses("align f.npy f.npy -o same --plot same", &["two different results"]);
    folder.refuses("align f.npy f.npy -o out.npy --plot absent/out.png", &["absent"]);
}
