//! Shares the attempts at a proof between two guesses of a precondition.

use heapwise_definitions::Task;
use heapwise_prover::Prover;

/// Enough to try each remedy once.
const ATTEMPTS: usize = 14;

/// Returns how many attempts it made.
fn advance_while(task: &Task, prover: &mut Prover, goes_on: &dyn Fn(&Prover, usize) -> bool) -> usize {
    let mut attempts = 0;
    while !(prover.is_proved() || prover.is_exhausted() || task.options.budget.is_spent()) && goes_on(prover, attempts)
    {
        prover.advance();
        attempts += 1;
    }
    attempts
}

/// Looks for a proof under either of two guesses, and returns the one to report: the weaker if that will do.
///
/// The strong guess takes over at the first alarm. Only once that is proved does the weak one get as many attempts.
pub fn prove_either<'a>(weak: &'a Task<'a>, strong: &'a Task<'a>) -> (&'a Task<'a>, Prover<'a>) {
    let (mut first, are_alike) = (Prover::new(weak, &weak.options), weak.precondition == strong.precondition);
    let made = advance_while(weak, &mut first, &|prover, attempts| {
        (are_alike && attempts < ATTEMPTS) || prover.alarms().is_empty()
    });
    if are_alike || first.alarms().is_empty() {
        return (weak, first);
    }
    let mut second = Prover::new(strong, &strong.options);
    let needed =
        advance_while(strong, &mut second, &|prover, attempts| attempts < ATTEMPTS || prover.alarms().is_empty());
    advance_while(weak, &mut first, &|_, attempts| second.is_proved() && made + attempts < needed);
    if first.is_proved() { (weak, first) } else { (strong, second) }
}
