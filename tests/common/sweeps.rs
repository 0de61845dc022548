//! Every workspace near the least, and every step at which a search can be stopped.

use geoplace::{Budget, Error, Progress, Workspace, assignment};

/// Lends `call` the smallest workspaces and those of every size near `least`, each at all eight
/// alignments with other dirt at each. `call` checks its outcome and returns all of it, as text.
///
/// Size alone must decide the result, no byte outside the workspace may change, and the sizes that are
/// refused must all lie below those that are not. Returns the first size that is not, and the different
/// results from there on.
pub fn in_every_workspace(
    least: usize,
    mut call: impl FnMut(Workspace<'_>) -> Result<String, Error>,
) -> (usize, Vec<String>) {
    let noise = |index: usize| (index.wrapping_mul(0x9E37_79B9) >> 11) as u8;
    let length = least + 64;
    let mut dirts = [0, 0xFF, 1, 0x7F, 0x80, 0xA5, 0x40].map(|byte| vec![byte; length]).to_vec();
    dirts.push((0..length).map(noise).collect());

    let (mut buffer, mut first, mut results) = (vec![0; length], None, Vec::new());
    for size in (0..=least + 24).filter(|&size| size < 24 || size + 400 > least) {
        let mut run = |start: usize| {
            let dirt = &dirts[(start + size) % 8];
            buffer.copy_from_slice(dirt);
            let (start, end) = (8 + start, 8 + start + size);
            let result = call(Workspace::new(&mut buffer[start..end]));
            assert!(buffer[..start] == dirt[..start] && buffer[end..] == dirt[end..]);
            result
        };
        let result = run(0);
        (1..8).for_each(|start| assert_eq!(run(start), result, "in {size} bytes"));
        match result {
            Ok(result) => {
                first.get_or_insert(size);
                results.push(result);
            }
            Err(error) => {
                assert!(error == Error::Workspace && size < least, "{error:?} in {size} bytes");
                assert_eq!(first, None, "{size} bytes are refused");
            }
        }
    }
    results.dedup();
    (first.unwrap(), results)
}

/// [`in_every_workspace`], for a call that has one result in any workspace that it accepts.
pub fn alike_in_every_workspace(
    enough: usize,
    mut call: impl FnMut(Workspace<'_>) -> Result<String, Error>,
) -> usize {
    let (first, results) = in_every_workspace(enough, &mut call);
    assert_eq!(results, [call(Workspace::new(&mut vec![0; 4 * enough])).unwrap()]);
    first
}

/// Stops `search` wherever it counts steps, both by a limit and by the callback. Past 60,000 steps the
/// stops are a sixteenth apart. `search` checks its own outcome.
pub fn at_every_step(mut search: impl FnMut(&mut Budget<'_>)) {
    let mut limit = 0;
    loop {
        let mut budget = Budget::max_steps(limit);
        search(&mut budget);
        let used = budget.steps();
        assert_eq!(budget.is_spent(), used > limit);
        if !budget.is_spent() {
            return;
        }
        // A search may count more on its way out. If not, all limits below `used` stop it alike.
        let is_next = used == limit + 1 || {
            let mut budget = Budget::max_steps(used - 1);
            search(&mut budget);
            budget.steps() == used
        };
        stop_by_callback(limit, &mut search);
        limit = match limit < 60_000 {
            true if is_next => used,
            true => limit + 1,
            false => used + limit / 16,
        };
    }
}

/// The callback is due only once in [`Budget::STOP_INTERVAL`] steps. So other work goes first, on the same
/// budget, to bring it due just past step `step` of `search`: exactly so within the first interval.
fn stop_by_callback(step: u64, search: &mut impl FnMut(&mut Budget<'_>)) {
    let before = (Budget::STOP_INTERVAL - step % Budget::STOP_INTERVAL).max(10);
    let mut has_stopped = false;
    let mut stop = |progress: &Progress| {
        assert!(!has_stopped, "called after it asked to stop");
        has_stopped = progress.steps > before + step;
        has_stopped
    };
    let mut budget = Budget::unlimited().with_stop(&mut stop);
    let mut buffer = vec![0; assignment::min_workspace_size(1, 200)];
    while budget.steps() < before {
        // One row takes two steps for each cost, but a lone cost takes three.
        let columns = match before - budget.steps() {
            left if left == before || left % 2 == 1 => 1,
            left @ ..400 => left as usize / 2,
            _ => 100,
        };
        let workspace = Workspace::new(&mut buffer);
        assignment::assign(&[0; 200][..columns], 1, columns, &mut budget, workspace).unwrap();
    }
    assert_eq!(budget.steps(), before);
    search(&mut budget);
    assert_eq!(budget.is_spent(), has_stopped);
}
