//! The options that set limits.

use std::num::NonZeroUsize;
use std::time::Duration;

use clap::{Arg, Args};
use rag::Limits;

#[derive(Args, Clone)]
#[command(next_help_heading = "Limits, for each input")]
pub struct LimitOptions {
    /// Stop after this many steps [default: no limit]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
    /// Stop at this much working memory
    #[arg(long, value_name = "MIB", default_value_t = 1024)]
    pub max_memory: usize,
    /// Refuse values, derivations and traces that are larger than this
    #[arg(long, value_name = "MIB", default_value_t = 256)]
    pub max_size: usize,
    /// Stop at this many values [default: no limit]
    #[arg(long, value_name = "N")]
    pub max_values: Option<NonZeroUsize>,
}

/// `option`, for a command that reads grammars and runs none.
pub fn limits_are_for_loading(option: Arg) -> Arg {
    match option.get_id().as_str() {
        "timeout" | "max_memory" => option.help_heading("Limits, for each grammar"),
        "max_steps" | "max_size" | "max_values" => option.hide(true),
        _ => option,
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    seconds
        .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        .ok_or("expected a number of seconds, such as 2.5")
}

impl LimitOptions {
    pub fn limits(&self) -> Limits {
        Limits::default()
            .max_steps(self.max_steps.unwrap_or(u64::MAX))
            .timeout(self.timeout)
            .max_memory(self.max_memory.saturating_mul(1 << 20))
            .max_size(self.max_size.saturating_mul(1 << 20))
            .max_values(self.max_values.map_or(usize::MAX, NonZeroUsize::get))
    }
}
