//! The memory that a batch shares. Testing it here spares compiling the command a second time.

#[path = "../../src/cli/allowance.rs"]
mod tested;

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use tested::Allowance;

#[test]
fn each_job_gets_the_whole_limit_but_never_all_at_once() {
    let (allowance, held) = (Allowance::new(1024, 8), AtomicUsize::new(0));
    let runaway = |share| {
        assert!(held.fetch_add(share, SeqCst) + share <= 1536);
        std::thread::yield_now();
        held.fetch_sub(share, SeqCst);
        (share, true)
    };
    std::thread::scope(|scope| {
        (0..8).for_each(|_| _ = scope.spawn(|| assert_eq!(allowance.run(runaway), 1024)))
    });
}
