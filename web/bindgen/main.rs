//! `so3fft-bindgen MODULE.wasm FOLDER` does the work of the `wasm-bindgen` command, which then need
//! not be installed.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else {
        return Err("usage: so3fft-bindgen MODULE.wasm FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("engine").typescript(true).remove_name_section(true);
    Ok(bindgen.omit_default_module_path(false).web(true)?.generate(folder)?)
}
