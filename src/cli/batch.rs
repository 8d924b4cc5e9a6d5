//! Runs a job on each input, on all cores, and hands the results on in order as they come.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};
use std::time::{Duration, Instant};

use super::console::{Console, Stop};
use super::input::{Group, Input};

/// Quick inputs are handed out many at a time, up to this many, and for about this long.
const MAX_SHARE: usize = 256;
const SHARE_TIME: Duration = Duration::from_millis(2);

pub fn run<T: Send + 'static>(
    groups: impl Iterator<Item = Group> + Send + 'static,
    jobs: usize,
    job: impl Fn(Input) -> Result<T, Stop> + Send + Sync + 'static,
    console: &mut Console,
    mut emit: impl FnMut(Result<T, Stop>, &mut Console) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let cannot_start = |error: &dyn std::fmt::Display| {
        Stop::Error(format!("rag: error: cannot start {jobs} jobs: {error}"))
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs)
        .stack_size(8 << 20)
        .build()
        .map_err(|error| cannot_start(&error))?;
    // The queue holds where each share's results will come from. Its bound keeps the reader in step.
    let (queue, queued) = sync_channel(4 * jobs);
    let (job, share) = (Arc::new(job), Arc::new(AtomicUsize::new(1)));
    let read = move || {
        for group in groups {
            let mut inputs = group
                .map_or_else(|stop| vec![Err(stop)], |inputs| inputs.into_iter().map(Ok).collect())
                .into_iter();
            while inputs.len() > 0 {
                let (sender, results) = sync_channel(1);
                queue.send(results).ok()?;
                let inputs: Vec<_> = inputs.by_ref().take(share.load(Ordering::Relaxed)).collect();
                let (job, share) = (Arc::clone(&job), Arc::clone(&share));
                pool.spawn_fifo(move || {
                    let started = Instant::now();
                    let results: Vec<_> =
                        inputs.into_iter().map(|input| input.and_then(&*job)).collect();
                    let next = if started.elapsed() < SHARE_TIME {
                        2 * results.len()
                    } else {
                        results.len() / 2
                    };
                    share.store(next.clamp(1, MAX_SHARE), Ordering::Relaxed);
                    _ = sender.send(results);
                });
            }
        }
        Some(())
    };
    // It is never joined: it may be waiting for input when the output is closed.
    std::thread::Builder::new().spawn(read).map_err(|error| cannot_start(&error))?;
    let mut done = 0;
    while let Some(results) = receive(&queued, console)? {
        for result in receive(&results, console)?.into_iter().flatten() {
            emit(result, console)?;
            done += 1;
        }
        console.count_progress(done);
    }
    Ok(())
}

/// The next message. If it has to be waited for, what has been printed goes out first.
fn receive<T>(channel: &Receiver<T>, console: &mut Console) -> Result<Option<T>, Stop> {
    match channel.try_recv() {
        Err(TryRecvError::Empty) => console.flush().map(|()| channel.recv().ok()),
        ready => Ok(ready.ok()),
    }
}
