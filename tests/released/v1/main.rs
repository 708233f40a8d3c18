//! Programs that use the whole public surface of the first release. They are never edited: see
//! `README.md`.

// No later lint or deprecation may call for an edit.
#![allow(warnings, clippy::all, clippy::pedantic, clippy::nursery)]

mod cli {
    mod align;
    mod bench;
    mod general;
    mod plot;
    mod rotations;
    mod transforms;
}
mod files;
mod known;
mod rust {
    mod gpu;
    mod io;
    mod rotations;
    mod signals;
    mod signatures;
    mod sphere;
    mod texture;
    mod transforms;
}
