//! Windows' own ways with names, open files and memory.
#![cfg(windows)]

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;

use crate::support::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.save_real("f.npy", &[2, 3, 3], &[1.0; 18]);
    folder.write("grains.csv", "0,1,2\n");
    folder.write("out.npy", "an older result");
    folder
}

#[test]
fn an_output_that_another_program_has_open_is_refused_and_kept() {
    const SHARE_READING: u32 = 1;
    let folder = folder();
    let open =
        File::options().read(true).share_mode(SHARE_READING).open(folder.path("out.npy")).unwrap();
    folder.refuses("forward f.npy -o out.npy", &["out.npy", "another program has it open"]);
    drop(open);
    folder.run("forward f.npy -o out.npy");
    assert_eq!(folder.load("out.npy").shape, [10]);
}

#[test]
fn names_that_differ_in_case_are_one_file() {
    let folder = folder();
    folder.refuses("forward f.npy -o F.NPY", &["also an input"]);
    folder.refuses(
        "density grains.csv --band-limit 2 -o both.png --plot Both.PNG",
        &["two different results"],
    );
}

#[test]
fn nul_takes_a_result_and_gives_no_input() {
    let folder = folder();
    folder.run("forward f.npy -o NUL");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 3);
    folder.refuses("forward nul -o out.npy", &["it is a device"]);
}

#[test]
fn paths_may_be_long_verbatim_or_in_any_script() {
    let folder = folder();
    let deep = ["a-folder-with-a-long-name-of-some-forty-letters"; 6].join("\\");
    std::fs::create_dir_all(folder.path(&deep)).unwrap();
    let verbatim = folder.path("").canonicalize().unwrap().join("verbatim.npy");
    for path in [folder.path(&deep).join("c.npy"), verbatim, folder.path("Δ 回転.npy")] {
        assert!(folder.command("forward f.npy -o").arg(&path).status().unwrap().success());
        assert!(path.is_file());
    }
    folder.refuses("forward 回転Δ.npy -o out.npy", &["cannot read 回転Δ.npy"]);
    folder.refuses("forward f.npy -o absent\\", &["names no file"]);
}

#[test]
fn work_past_the_machines_memory_is_refused() {
    let folder = folder();
    folder.refuses("demo --band-limit 1024", &["of memory"]);
}
