//! The workspaces that the library is lent.

use std::mem::MaybeUninit;

use crate::host::failure::Failure;
use crate::host::heap::Shortage;
use crate::{Bulk, Problem, Workspace, evaluate};

/// Memory for the core. It is never initialised here, so pages that a call leaves alone cost nothing.
#[derive(Debug)]
pub struct Memory {
    buffer: Vec<u8>,
    bytes: usize,
}

impl Memory {
    pub fn new(bytes: usize) -> Result<Self, Failure> {
        let mut buffer = Vec::new();
        match buffer.try_reserve_exact(bytes) {
            Ok(()) => Ok(Self { buffer, bytes }),
            Err(_) => Err(Shortage(bytes).into()),
        }
    }

    /// What `size`, a call's `workspace_size` of sites, files and rules, asks for `problem`.
    pub fn for_problem(
        problem: &Problem<'_>,
        size: impl FnOnce(usize, usize, usize) -> usize,
    ) -> Result<Self, Failure> {
        Self::new(size(problem.sites(), problem.files(), problem.rules().list.len()))
    }

    /// What any call of [`evaluate::bulk`] needs.
    pub fn for_measuring(problem: &Bulk<'_>) -> Result<Self, Failure> {
        Self::new(evaluate::bulk::workspace_size(problem))
    }

    /// Exactly the bytes asked for, since a search's result may depend on their number.
    pub fn workspace(&mut self) -> Workspace<'_> {
        Workspace::uninit(self.bytes())
    }

    pub fn bytes(&mut self) -> &mut [MaybeUninit<u8>] {
        &mut self.buffer.spare_capacity_mut()[..self.bytes]
    }
}
