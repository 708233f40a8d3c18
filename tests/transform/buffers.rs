//! Calls on the caller's slices: batches, and what earlier calls leave behind.

use so3fft::{Complex, Float, Plan, Result, Sample};

use crate::common::*;
use crate::subject::{Subject, assert_small};

const SIZES: [(usize, usize); 3] = [(1, 1), (6, 3), (16, 16)];

type Transform<T, I, O> = fn(&Plan<T>, &[I], &mut [O]) -> Result<()>;

/// One plan takes batches of several sizes in turn, real and complex, so its scratch is dirty too.
pub fn batches_overwrite_dirty_buffers<T: Float>(subject: Subject) {
    for plan in subject.plans::<T>(&SIZES) {
        let reference = Subject::Reference.plan(plan.grid());
        // 19 is more than any SIMD vector holds, and a multiple of none.
        let most = if plan.grid().band().band_limit() < 10 { 19 } else { 3 };
        for batch in [2, most, 1] {
            check_every_call::<T, Complex<T>>(&plan, &reference, batch);
            check_every_call::<T, T>(&plan, &reference, batch);
        }
        plan.forward_into::<T>(&[], &mut []).unwrap();
        plan.inverse_into::<T>(&[], &mut []).unwrap();
    }
}

fn check_every_call<T: Float, S: Sample<Float = T>>(
    plan: &Plan<T>,
    reference: &Plan<T>,
    batch: usize,
) {
    let plans = [plan, reference];
    let grid = plan.grid();
    let samples = grid.sample_count();
    let coefficients = grid.band().coefficient_count();
    let analyses: [(_, Transform<T, S, Complex<T>>); 3] = [
        ("forward", Plan::forward_into),
        ("the inverse's adjoint", Plan::inverse_adjoint_into),
        ("overwriting forward", |plan, input, output| {
            plan.forward_overwriting_into(&mut input.to_vec(), output)
        }),
    ];
    for (name, transform) in analyses {
        check_batch(name, transform, plans, batch, [samples, coefficients]);
    }
    let syntheses: [(_, Transform<T, Complex<T>, S>); 2] =
        [("inverse", Plan::inverse_into), ("the forward's adjoint", Plan::forward_adjoint_into)];
    for (name, transform) in syntheses {
        check_batch(name, transform, plans, batch, [coefficients, samples]);
    }
}

/// A batch, written over NaN, against the reference on one signal at a time.
fn check_batch<T: Float, I: Sample<Float = T>, O: Sample<Float = T>>(
    name: &str,
    transform: Transform<T, I, O>,
    [plan, reference]: [&Plan<T>; 2],
    batch: usize,
    [input_count, output_count]: [usize; 2],
) {
    let input = random_of::<I>(batch * input_count, batch as u64);
    // The extra value in front spoils any alignment that the allocator gave.
    let mut got = nans::<O>(1 + batch * output_count);
    transform(plan, &input, &mut got[1..]).unwrap();
    let mut want = vec![O::default(); batch * output_count];
    for (input, want) in input.chunks(input_count).zip(want.chunks_mut(output_count)) {
        transform(reference, input, want).unwrap();
    }
    let error = relative_error(&complex(floats(&got[1..])), &complex(floats(&want)));
    assert_small(error, &format!("{name} of {batch} {}", std::any::type_name::<(I, O)>()), plan);
}

/// It reaches neither the other signals of its batch nor, through scratch space, a later call.
pub fn a_nan_stays_in_its_signal<T: Float>(subject: Subject) {
    for plan in subject.plans::<T>(&SIZES[1..]) {
        let grid = plan.grid();
        let samples = grid.sample_count();
        let coefficients = grid.band().coefficient_count();
        check_nan::<T, Complex<T>, _>(Plan::forward_into, &plan, [samples, coefficients]);
        check_nan::<T, T, _>(Plan::forward_into, &plan, [samples, coefficients]);
        check_nan::<T, _, Complex<T>>(Plan::inverse_into, &plan, [coefficients, samples]);
        check_nan::<T, _, T>(Plan::inverse_into, &plan, [coefficients, samples]);
    }
}

fn check_nan<T: Float, I: Sample<Float = T>, O: Sample<Float = T>>(
    transform: Transform<T, I, O>,
    plan: &Plan<T>,
    [input_count, output_count]: [usize; 2],
) {
    let run = |input: &[I]| {
        let mut output = vec![O::default(); 3 * output_count];
        transform(plan, input, &mut output).unwrap();
        output
    };
    let clean = random_of::<I>(3 * input_count, 7);
    let mut spoilt = clean.clone();
    spoilt[input_count..2 * input_count].copy_from_slice(&nans(input_count));
    let before = run(&clean);
    let during = run(&spoilt);
    let after = run(&clean);
    for (signal, (got, want)) in
        during.chunks(output_count).zip(before.chunks(output_count)).enumerate()
    {
        assert_eq!(got == want, signal != 1, "signal {signal} on {plan:?}");
    }
    assert!(after == before, "a NaN reached a later call on {plan:?}");
}

fn nans<S: Sample>(count: usize) -> Vec<S> {
    let mut values = vec![S::default(); count];
    bytemuck::cast_slice_mut::<S, S::Float>(&mut values).fill(num_traits::Float::nan());
    values
}
