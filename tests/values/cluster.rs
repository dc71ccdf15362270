//! `Job::run_on`, with an engine that runs each task at once in this process.

use crate::{job, lines};
use ramalog::{
    Action, Cancel, Cluster, Context, Error, ErrorKind, Event, Job, Kernel, Result, Task,
};
use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex};
use std::time::Duration;

type Parts = Vec<Arc<[u8]>>;
type Harm = Box<dyn Fn(&mut Task, &mut Parts) -> Result<()> + Send + Sync>;

const TASK_MEMORY: u64 = 6_000_000;

struct Engine {
    threads: usize,
    pieces: usize,
    memory: u64,
    /// The workers, which take turns.
    contexts: Vec<Context>,
    /// Whether each task also runs on all other workers, and must give the same numbers.
    repeats: bool,
    /// Sees each task with its inputs before it runs.
    harm: Harm,
    kept: Mutex<HashMap<u64, Parts>>,
    /// The name of each task that computed, and the bytes of its inputs and its result.
    done: Mutex<Vec<(&'static str, usize)>>,
}

impl Default for Engine {
    fn default() -> Self {
        let on = |kernel| Context::new().with_threads(1).ok()?.with_kernel(kernel).ok();

        Self {
            threads: 5,
            pieces: 1,
            memory: TASK_MEMORY,
            contexts: Kernel::ALL.into_iter().filter_map(on).collect(),
            repeats: false,
            harm: Box::new(|_, _| Ok(())),
            kept: Mutex::default(),
            done: Mutex::default(),
        }
    }
}

impl Engine {
    fn compute(&self, task: &Task, orders: &[u8], parts: Parts) -> Result<Parts> {
        let own = &self.contexts[task.key as usize % self.contexts.len()];
        let result = Task::compute(orders, parts.clone(), own)?;
        for other in self.contexts.iter().filter(|_| self.repeats) {
            let again = Task::compute(orders, parts.clone(), other)?;
            assert!(again[1..] == result[1..], "{} on {other:?}", task.name);
        }
        let bytes = parts.iter().chain(&result).map(|part| part.len()).sum();
        self.done.lock().unwrap().push((task.name, bytes));
        Ok(result)
    }

    fn count(&self, name: &str) -> usize {
        self.done.lock().unwrap().iter().filter(|task| task.0 == name).count()
    }
}

impl Cluster for Engine {
    fn threads(&self) -> usize {
        self.threads
    }

    fn task_memory(&self) -> u64 {
        self.memory
    }

    fn overhead(&self) -> Duration {
        Duration::from_micros(1)
    }

    fn pieces(&self) -> usize {
        self.pieces
    }

    fn submit(&self, tasks: Vec<Task>) -> Result<()> {
        let mut stage = HashMap::<u64, Parts>::new();
        let kept: Vec<_> = tasks.iter().filter(|task| task.is_kept).map(|task| task.key).collect();
        for mut task in tasks {
            let earlier = |key| self.kept.lock().unwrap()[key].clone();
            let input = |key| stage.get(key).cloned().unwrap_or_else(|| earlier(key));
            let mut parts = task.inputs.iter().flat_map(input).collect();
            (self.harm)(&mut task, &mut parts)?;
            let result = match &task.action {
                Action::Pick(indices) => {
                    indices.iter().map(|&index| parts[index].clone()).collect()
                }
                Action::Compute(orders) => self.compute(&task, orders, parts)?,
            };
            stage.insert(task.key, result);
        }
        self.kept.lock().unwrap().extend(kept.iter().filter_map(|key| stage.remove_entry(key)));
        Ok(())
    }

    fn fetch(&self, keys: &[u64]) -> Result<Vec<Vec<u8>>> {
        let kept = self.kept.lock().unwrap();
        Ok(keys.iter().flat_map(|key| &kept[key]).map(|part| part.to_vec()).collect())
    }

    fn release(&self, key: u64) {
        assert!(self.kept.lock().unwrap().remove(&key).is_some());
    }
}

/// The lines of `job`. However it ends, it leaves nothing on the cluster.
fn run(job: &Job, engine: &Arc<Engine>, context: &Context) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    let outcome = job.run_on(engine.clone(), context, |value| {
        lines.push(value.to_string());
        Ok(())
    });
    assert!(engine.kept.lock().unwrap().is_empty());
    outcome.map(|()| lines)
}

#[test]
fn values_on_mixed_kernels_are_those_of_one_process() {
    for (command, threads) in [
        ("log 10 --digits 1e6", 1),
        ("log 3 --base 2 --round nearest --digits 2e5", 40),
        ("atanh -1/26 1/4801 --round floor --digits 2e5", 5),
        ("pi --radix 16 --digits 2e5", 2),
        ("calc e catalan*zeta3 lemniscate --digits 1e5", 5),
        ("calc sqrt(7)*1e30/3-(1+sqrt(2))^5/cbrt(0.3) --digits 2e5", 5),
        ("atan 1/239 --digits 0", 5),
        ("log 3 --significant 1e5", 5),
        ("calc 1/7 e^2 exp(2/7) sin(1) --digits 1e5", 5),
        ("calc log(pi) agm(1,2) euler --digits 1e5", 3),
        ("calc suminf(k=1,harmonic(k)^2/(-300)^k) sum(k=1,3e5,1/k) --digits 1e5", 3),
        ("calc re(log(1+2i)) im(sin(2+3i)) suminf(k=0,pi^k/(9*k)!) --digits 3e4", 3),
        // This takes a second try.
        ("calc sqrt(1+1e-3000) --digits 1000", 5),
    ] {
        let job = job(command).unwrap().verify(threads == 2);
        let engine = Arc::new(Engine { threads, ..Engine::default() });
        assert!(run(&job, &engine, &Context::new()) == lines(&job), "{command}");
        let most = engine.done.lock().unwrap().iter().map(|task| task.1).max().unwrap_or(0);
        assert!(most as u64 <= TASK_MEMORY * 4 / 5, "{command}: a task moves {most} bytes");
    }
}

#[test]
fn special_functions_are_those_of_one_process() {
    for command in [
        "calc erf(sqrt(2)) erfc(sqrt(1e5)) lambertw(-1/4,-1) --significant 1500",
        "calc zeta(5) 30000! --significant 4000",
        "calc gamma(pi) harmonic(pi) --digits 1000",
    ] {
        let (job, engine) = (job(command).unwrap(), Arc::new(Engine::default()));
        assert!(
            run(&job.clone().verify(true), &engine, &Context::new()) == lines(&job),
            "{command}"
        );
    }
    let (job, engine) = (job("calc gamma(pi) --digits 3e5").unwrap(), Arc::new(Engine::default()));
    assert_eq!(run(&job, &engine, &Context::new()).unwrap_err().kind(), ErrorKind::Memory);
}

#[test]
fn a_task_gives_the_same_numbers_on_every_kernel() {
    let job = job("calc log(2)/7+sqrt(5) --digits 3e5").unwrap();
    let engine = Arc::new(Engine { repeats: true, ..Engine::default() });
    assert!(run(&job, &engine, &Context::new()) == lines(&job));
    let names: BTreeSet<_> = engine.done.lock().unwrap().iter().map(|task| task.0).collect();
    let all = "add back check columns digits divide power product remainder root rows terms";
    assert!(all.split(' ').all(|name| names.contains(name)), "{names:?}");
}

#[test]
fn the_terms_are_cut_into_the_pieces_asked_for() {
    let job = job("log 2 --digits 1e6").unwrap();
    for (pieces, counts) in [(1, 1..16), (16, 16..48)] {
        let engine = Arc::new(Engine { threads: 1, pieces, memory: 1 << 30, ..Engine::default() });
        assert!(run(&job, &engine, &Context::new()) == lines(&job));
        assert!(counts.contains(&engine.count("terms")), "{}", engine.count("terms"));
    }
}

#[test]
fn what_cannot_be_done_is_refused_before_any_task() {
    let (engine, context) = (Arc::<Engine>::default(), Context::new());
    let error = run(&job("log 2 --digits 1e12").unwrap(), &engine, &context).unwrap_err();
    assert!(error.kind() == ErrorKind::Memory && error.to_string().contains("for a task"));
    // WebAssembly has no files.
    if !cfg!(target_family = "wasm") {
        let folder = tempfile::tempdir().unwrap();
        let saving = context.with_checkpoint(folder.path(), "pi", None).unwrap();
        assert!(run(&Job::pi(), &engine, &saving).unwrap_err().to_string().contains("checkpoint"));
    }
    assert!(engine.done.lock().unwrap().is_empty());
}

#[test]
fn a_fault_of_the_cluster_ends_the_run_with_its_cause() {
    fn orders(task: &mut Task) -> &mut [u8] {
        match &mut task.action {
            Action::Compute(orders) => orders,
            Action::Pick(_) => unreachable!(),
        }
    }
    let job = job("log 2 --digits 3e5").unwrap();
    let ends_with = |harm: Harm, cause: &str| {
        let engine = Arc::new(Engine { harm, ..Engine::default() });
        let error = run(&job, &engine, &Context::new()).unwrap_err();
        assert!(error.kind() == ErrorKind::Failure && error.to_string().contains(cause), "{error}");
    };
    let lost = Error::new(ErrorKind::Failure, "no worker is left");
    ends_with(
        Box::new(move |task, _| if task.name == "back" { Err(lost.clone()) } else { Ok(()) }),
        "no worker",
    );
    type Damage = fn(&mut Task, &mut Parts);
    let damages: [(Damage, &str); 4] = [
        // The first character of the release follows its length.
        (|task, _| orders(task)[1] = b'9', "a task of ramalog 9."),
        (|task, _| orders(task)[200] ^= 1, "damaged"),
        (|_, parts| parts.clear(), "a part is missing"),
        (|_, parts| parts.reverse(), "fails its checksum"),
    ];
    for (damage, cause) in damages {
        let harm: Harm = Box::new(move |task, parts| {
            if task.name == "back" {
                damage(task, parts);
            }
            Ok(())
        });
        ends_with(harm, cause);
    }
}

#[test]
fn progress_is_reported_and_a_run_can_be_cancelled() {
    let job = job("log 2 --digits 3e5").unwrap();
    for stop in [0.5, f64::INFINITY] {
        let (cancel, seconds) = (Cancel::new(), Arc::new(Mutex::new([0.0; 2])));
        let heard = seconds.clone();
        let context = Context::new().with_cancel(cancel.clone()).with_progress(move |event| {
            let [planned, done] = &mut *heard.lock().unwrap();
            match event {
                Event::Planned(seconds) => *planned += seconds,
                Event::Advanced(seconds) => *done += seconds,
                _ => {}
            }
            (*done > stop * *planned).then(|| cancel.cancel());
        });
        let kind = run(&job, &Arc::default(), &context).err().map(|error| error.kind());
        assert_eq!(kind, (stop < 1.0).then_some(ErrorKind::Interrupted));
        let [planned, done] = *seconds.lock().unwrap();
        assert!((0.7..1.4).contains(&(done / planned / stop.min(1.0))), "{done} of {planned}");
    }
}
