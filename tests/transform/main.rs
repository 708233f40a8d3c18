//! The transforms against their definitions, on every engine.
//!
//! Each check is written once and runs in a module named for its engine and precision, so
//! `cargo test --test transform gpu_f32` runs what every adapter must pass.

#[path = "../common/mod.rs"]
mod common;

mod accuracy;
mod bad_input;
mod buffers;
mod definitions;
#[cfg(feature = "gpu")]
mod gpu;
mod identities;
mod subject;
mod threads;

macro_rules! checks {
    ($subject:ident, $float:ty: $($file:ident::$check:ident),+) => {
        $(
            #[test]
            fn $check() {
                crate::$file::$check::<$float>(crate::subject::Subject::$subject);
            }
        )+
    };
}

macro_rules! suite {
    ($name:ident: $subject:ident, $float:ty $(, $file:ident::$check:ident)*) => {
        mod $name {
            checks!($subject, $float:
                definitions::inverse_is_the_direct_sum,
                definitions::forward_of_noise_is_the_quadrature,
                definitions::every_band_limit_to_40,
                identities::parseval_holds,
                identities::forward_inverse_forward_is_forward,
                identities::adjoints_are_adjoint,
                buffers::batches_overwrite_dirty_buffers,
                buffers::a_nan_stays_in_its_signal,
                threads::one_plan_serves_many_threads,
                bad_input::wrong_sizes_are_refused
                $(, $file::$check)*
            );
        }
    };
}

suite!(reference_f32: Reference, f32);
suite!(reference_f64: Reference, f64, accuracy::round_trip_at_128);
suite!(cpu_f32: Cpu, f32,
    accuracy::round_trip_at_128,
    accuracy::round_trip_at_256,
    accuracy::round_trip_at_1024_with_few_orders,
    accuracy::round_trip_for_every_directional_limit,
    accuracy::round_trip_at_every_band_limit_with_few_orders,
    threads::results_do_not_depend_on_threads
);
suite!(cpu_f64: Cpu, f64,
    accuracy::round_trip_at_128,
    accuracy::round_trip_at_256,
    accuracy::round_trip_at_1024_with_few_orders,
    accuracy::round_trip_at_the_limit,
    accuracy::round_trip_for_every_directional_limit,
    accuracy::round_trip_at_every_band_limit_with_few_orders,
    threads::results_do_not_depend_on_threads
);
suite!(accurate_cpu_f32: AccurateCpu, f32,
    accuracy::round_trip_at_128,
    threads::results_do_not_depend_on_threads
);
suite!(accurate_cpu_f64: AccurateCpu, f64,
    accuracy::round_trip_at_128,
    threads::results_do_not_depend_on_threads
);
#[cfg(feature = "gpu")]
suite!(gpu_f32: Gpu, f32, accuracy::round_trip_at_128);
#[cfg(feature = "gpu")]
suite!(gpu_f64: Gpu, f64, accuracy::round_trip_at_128);
