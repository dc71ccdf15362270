//! Ctrl-C.

use super::{output, report};
use ramalog::Cancel;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

/// The flag of the work in hand.
fn flag() -> MutexGuard<'static, Cancel> {
    static FLAG: LazyLock<Mutex<Cancel>> = LazyLock::new(Mutex::default);
    FLAG.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A new flag, for the next piece of work.
pub fn renew() -> Cancel {
    let mut flag = flag();
    *flag = Cancel::new();
    flag.clone()
}

/// Ctrl-C ends the program at once, unless there is something to save: then it raises the flag, and a
/// second one ends the program.
pub fn handle(can_save: bool) {
    // This sets no handler if the signal is ignored, as it is in a script's background job.
    let _ = ctrlc::try_set_handler(move || {
        let cancel = flag().clone();
        if !can_save || cancel.is_cancelled() {
            report::clear();
            report::notice("interrupted");
            output::abandon(exit);
        }
        cancel.cancel();
    });
}

/// Dies by the signal, which a shell shows as status 130. After an exit with that status, its loop would go on.
pub fn exit() -> ! {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    std::process::exit(130)
}
