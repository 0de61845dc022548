//! `geoplace_code`: the latencies, recovery and bytes of any linear code.

use core::ffi::c_void;

use super::error::{Result, answer, check, geoplace_error};
use super::options::geoplace_ratio;
use super::pointer::{Pointers, cells};
use super::problem::geoplace_problem;
use super::versioned::{Versioned, end_of, init};
use crate::Problem;
use crate::code::{self, Code, Evaluation, field};
use crate::workspace::Size;

/// What each slot of a store holds. A slot with one term is plain, and one with more is coded.
#[repr(C)]
pub struct geoplace_code {
    pub struct_size: u32,
    pub files: u32,
    pub slots: u32,
    /// `[slots]`: the site of each slot.
    pub holders: *const u16,
    /// `[slots][files]`: each file's coefficient in each slot. It is ISA-L's encode matrix as it is.
    pub generator: *const u8,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_code {
    const FIRST_SIZE: usize = end_of!(generator);
}

impl From<Code<'_>> for geoplace_code {
    fn from(code: Code<'_>) -> Self {
        Self {
            struct_size: 0,
            files: code.files() as u32,
            slots: code.slots() as u32,
            holders: code.holders().as_ptr(),
            generator: code.generator().as_ptr(),
        }
    }
}

/// What a code gives its readers. A file that a failure has lost counts in none of the figures.
#[repr(C)]
pub struct geoplace_code_evaluation {
    pub struct_size: u32,
    pub lost_files: u32,
    /// `[sites][files]`: the least radius that decodes each file, or `GEOPLACE_NO_LIMIT`.
    pub latency: *const u32,
    /// `[sites]`: each reader's longest read.
    pub worst: *const u32,
    /// `[sites][sites]`: 1 where the row's reader fetches from that other site for some file.
    pub recovery_graph: *const u8,
    /// 1 if every reader decodes all files from as many of its nearest slots as there are files.
    pub admissible: u32,
    /// The first rule that the code breaks, or `UINT32_MAX`. A ban covers every term of a slot, and
    /// only a plain slot meets a pin.
    pub broken_rule: u32,
    /// The first file with plain slots in fewer zones than `copies` above 1, or `UINT32_MAX`.
    pub short_of_copies: u32,
    /// The most slots that any read takes.
    pub most_fetches: u32,
    pub stretch: geoplace_ratio,
    pub cost: u64,
    /// The demand for reads that take more than one slot.
    pub decoded_weight: u64,
    /// The sum of demand times the slots that a read takes beyond one.
    pub extra_fetches: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_code_evaluation {
    const FIRST_SIZE: usize = end_of!(extra_fetches);
}

impl From<Evaluation<'_>> for geoplace_code_evaluation {
    fn from(it: Evaluation<'_>) -> Self {
        let index = |index: Option<usize>| index.map_or(u32::MAX, |index| index as u32);
        Self {
            struct_size: 0,
            lost_files: it.lost_files as u32,
            latency: it.latency.as_ptr(),
            worst: it.worst.as_ptr(),
            recovery_graph: it.recovery_graph.as_ptr(),
            admissible: it.admissible.into(),
            broken_rule: index(it.broken_rule),
            short_of_copies: index(it.short_of_copies),
            most_fetches: it.most_fetches,
            stretch: it.stretch.into(),
            cost: it.cost,
            decoded_weight: it.decoded_weight,
            extra_fetches: it.extra_fetches,
        }
    }
}

/// How one reader gets each file.
#[repr(C)]
pub struct geoplace_recovery {
    pub struct_size: u32,
    /// `[files]`: the least radius that decodes each file, or `GEOPLACE_NO_LIMIT` if it is lost.
    pub latency: *const u32,
    /// `[files][slots]`: a file is the sum of the slots, each times its coefficient in that row.
    pub matrix: *const u8,
}

// SAFETY: it holds only a number and raw pointers, the widest last.
unsafe impl Versioned for geoplace_recovery {
    const FIRST_SIZE: usize = end_of!(matrix);
}

impl Pointers {
    /// A problem, and a code for its files.
    unsafe fn coded<'a>(
        &self,
        problem: *const geoplace_problem,
        code: *const geoplace_code,
    ) -> Result<(Problem<'a>, Code<'a>)> {
        // SAFETY: the caller's contract.
        unsafe {
            let (problem, code) = (self.problem(problem)?, self.input(code)?);
            if code.files as usize != problem.files() {
                return Err(geoplace_error::Code);
            }
            let holders = self.table(code.holders, code.slots as usize)?;
            let generator = self.table(code.generator, cells(code.slots, code.files))?;
            Ok((problem, Code::new(problem.files(), holders, generator)?))
        }
    }
}

/// Makes `code` one with no slots. Pass `sizeof *code`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_code_init(code: *mut geoplace_code, size: usize) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(code, size) }
}

/// The bytes that are enough for any of the next four calls, for a code of `slots` slots.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_code_workspace_size(
    sites: u32,
    files: u32,
    slots: usize,
    rule_count: usize,
) -> usize {
    let (sites, files) = (sites as usize, files as usize);
    let mds = Size::ZERO.and::<u16>(slots).and::<u8>(slots.saturating_mul(files));
    code::workspace_size(sites, files, slots, rule_count).saturating_add(mds.bytes())
}

/// Checks `code`, and sets `*entry` to the slot with no such holder, the site over capacity or a file
/// that cannot be recovered, or else to `SIZE_MAX`. `entry` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_code_check(
    problem: *const geoplace_problem,
    code: *const geoplace_code,
    workspace: *mut c_void,
    workspace_size: usize,
    entry: *mut usize,
) -> i32 {
    // SAFETY: the caller's contract.
    unsafe {
        check(Pointers::NO_WORKSPACE.optional_mut(entry, 1), || {
            let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
            let (problem, code) = pointers.coded(problem, code)?;
            Ok(code::evaluate(&problem, &code, &[], workspace).map(drop)?)
        })
    }
}

/// Measures `code`. With no failed site, one that does not determine every file is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_code_evaluate(
    problem: *const geoplace_problem,
    code: *const geoplace_code,
    failed: *const u16,
    failed_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    evaluation: *mut geoplace_code_evaluation,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, code) = pointers.coded(problem, code)?;
        let failed = pointers.table(failed, failed_count)?;
        let output = pointers.output(evaluation)?;
        output.set(code::evaluate(&problem, &code, failed, workspace)?.into());
        Ok(())
    })
}

/// Works out how `reader` gets each file soonest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_code_recovery(
    problem: *const geoplace_problem,
    code: *const geoplace_code,
    reader: u32,
    failed: *const u16,
    failed_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    recovery: *mut geoplace_recovery,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let (problem, code) = pointers.coded(problem, code)?;
        let failed = pointers.table(failed, failed_count)?;
        let output = pointers.output(recovery)?;
        let found = code::recovery(problem.network(), &code, reader as usize, failed, workspace)?;
        let (latency, matrix) = (found.latency.as_ptr(), found.matrix.as_ptr());
        output.set(geoplace_recovery { struct_size: 0, latency, matrix });
        Ok(())
    })
}

/// Builds an MDS code on all of the network's slots, which meets every floor whatever the demand.
/// Rules play no part. It always succeeds on up to 256 slots; past that it may be unsupported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_code_mds(
    problem: *const geoplace_problem,
    workspace: *mut c_void,
    workspace_size: usize,
    code: *mut geoplace_code,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, mut workspace) = Pointers::lend(workspace, workspace_size)?;
        let problem = pointers.problem(problem)?;
        let output = pointers.output(code)?;
        let (network, files) = (problem.network(), problem.files());
        let slots = code::mds_slots(network, files);
        let (holders, generator) =
            (workspace.take(slots)?, workspace.take(slots.saturating_mul(files))?);
        output.set(code::mds(network, files, holders, generator, workspace)?.into());
        Ok(())
    })
}

/// The buffers of a sum, of which those with a coefficient of 0 are empty.
unsafe fn terms<'a>(
    pointers: &'a Pointers,
    coefficients: &'a [u8],
    buffers: *const *const u8,
    length: usize,
) -> Result<impl Iterator<Item = &'a [u8]> + Clone> {
    // SAFETY: the caller's contract.
    let buffers = unsafe { pointers.table(buffers, coefficients.len()) }?;
    let terms = buffers.iter().zip(coefficients).map(move |(&start, &coefficient)| {
        // SAFETY: the caller's contract.
        unsafe { pointers.table(start, if coefficient == 0 { 0 } else { length }) }
    });
    terms.clone().try_for_each(|term| term.map(drop))?;
    Ok(terms.flatten())
}

/// Fills `slot[length]` with its mix of `files[file_count][length]`. `coefficients` is the slot's row
/// of the generator. A file whose coefficient is 0 is not read, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_encode(
    coefficients: *const u8,
    files: *const *const u8,
    file_count: usize,
    length: usize,
    slot: *mut u8,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, slot) = Pointers::writing(slot, length)?;
        let coefficients = pointers.table(coefficients, file_count)?;
        Ok(code::encode(coefficients, terms(&pointers, coefficients, files, length)?, slot)?)
    })
}

/// Fills `file[length]` from `slots[slot_count][length]`. `coefficients` is the file's row of a
/// recovery matrix. A slot whose coefficient is 0 is not read, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_decode(
    coefficients: *const u8,
    slots: *const *const u8,
    slot_count: usize,
    length: usize,
    file: *mut u8,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, file) = Pointers::writing(file, length)?;
        let coefficients = pointers.table(coefficients, slot_count)?;
        Ok(code::decode(coefficients, terms(&pointers, coefficients, slots, length)?, file)?)
    })
}

/// `a` times `b` in the field.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_field_multiply(a: u8, b: u8) -> u8 {
    field::multiply(a, b)
}

/// What `a` must be multiplied by to give 1, or 0 if `a` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_field_inverse(a: u8) -> u8 {
    field::inverse(a).unwrap_or(0)
}
