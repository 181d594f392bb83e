//! Retiming against trying every time.

use elastime::Settings;
use elastime::tension::Cost;
use fastrand::Rng;

use super::{Times, built, findings, generous, millis, srt, times_in};

/// A small file with its rules, in units of `step` milliseconds. One character takes one unit to read.
struct Case {
    step: i64,
    written: Vec<Times>,
    needs: Vec<i64>,
    max_length: i64,
    min_gap: i64,
    earlier: i64,
    later: i64,
    linger: i64,
}

impl Case {
    /// With `is_faulty`, cues may also overlap, lack their gap or be too long.
    fn random(rng: &mut Rng, step: i64, is_faulty: bool) -> Self {
        let (min_gap, max_length, mut at) = (rng.i64(0..=1), rng.i64(5..=8), rng.i64(0..3));
        let mut written = Vec::new();
        for _ in 0..rng.usize(1..=4) {
            let length = if is_faulty { rng.i64(3..=max_length + 2) } else { rng.i64(1..=max_length) };
            written.push((at, at + length));
            at += length + if is_faulty { rng.i64(-2..=2) } else { min_gap + rng.i64(0..4).pow(2) / 4 };
        }
        let needs = written.iter().map(|_| rng.i64(1..=9)).collect();
        Self {
            step,
            written,
            needs,
            max_length,
            min_gap,
            earlier: rng.i64(0..=2),
            later: rng.i64(0..=2),
            linger: rng.i64(0..=3),
        }
    }

    fn settings(&self, cost: Cost) -> Settings {
        let (mut settings, time) = (Settings::default(), |units: i64| millis(units * self.step));
        (settings.cost, settings.grid) = (Some(cost), time(1));
        let rules = &mut settings.subtitles;
        (rules.max_cps, rules.min_gap) = (Some(1000.0 / self.step as f64), Some(time(self.min_gap)));
        (rules.min_length, rules.max_length) = (Some(time(0)), Some(time(self.max_length)));
        (rules.drift, rules.linger) = (Some((time(self.earlier), time(self.later))), Some(time(self.linger)));
        settings
    }

    fn build(&self, cost: Cost) -> Vec<Times> {
        let cues = self.written.iter().zip(&self.needs);
        let cues: Vec<_> =
            cues.map(|(&(begin, end), &need)| (begin * self.step, end * self.step, need as usize)).collect();
        let times = times_in(&built("a.srt", &srt(&cues), &self.settings(cost)));
        assert!(times.iter().all(|(begin, end)| begin % self.step == 0 && end % self.step == 0), "{times:?}");
        times.iter().map(|(begin, end)| (begin / self.step, end / self.step)).collect()
    }

    /// Every schedule within the limits that makes no gap, length or overlap worse, and whose cues `last` long enough.
    fn schedules(&self, lasts: impl Fn(usize, i64) -> bool) -> Vec<Vec<Times>> {
        let mut partial = vec![Vec::<Times>::new()];
        for (index, &(begin, end)) in self.written.iter().enumerate() {
            let begins = (begin - self.earlier).max(0)..=begin + self.later;
            let options =
                begins.flat_map(|begin| (end - self.earlier..=end + self.linger).map(move |end| (begin, end)));
            let options: Vec<_> = options
                .filter(|(from, to)| lasts(index, to - from) && to - from <= self.max_length.max(end - begin))
                .collect();
            let follows = |before: &[Times], (from, _): Times| {
                before.last().is_none_or(|last| {
                    from - last.1 >= self.min_gap.min(begin - self.written[index - 1].1) && from >= last.0
                })
            };
            let extend = |before: &Vec<Times>| {
                options
                    .iter()
                    .filter(|&&next| follows(before, next))
                    .map(|&next| [&before[..], &[next]].concat())
                    .collect::<Vec<_>>()
            };
            partial = partial.iter().flat_map(extend).collect();
        }
        partial
    }

    fn costs(&self, cost: Cost, times: &[Times]) -> [i64; 4] {
        let lacks = || times.iter().zip(&self.needs).map(|((begin, end), need)| (need - (end - begin)).max(0));
        let moves =
            || times.iter().zip(&self.written).flat_map(|(new, old)| [(new.0 - old.0).abs(), (new.1 - old.1).abs()]);
        let (short, changes) = (lacks().map(i64::signum).sum(), moves().map(i64::signum).sum());
        match cost {
            Cost::Discrete => [short, changes, lacks().sum(), moves().sum()],
            _ => [short, lacks().sum(), moves().sum(), moves().step_by(2).sum()],
        }
    }
}

/// At a step of 1ms times slide, and at 40ms they are chosen from a grid.
#[test]
fn small_files_are_retimed_as_brute_force_does() {
    let mut moved = 0;
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let case = Case::random(&mut rng, [1, 40][seed as usize % 2], false);
        let keeps_need =
            |index: usize, length| length >= case.needs[index].min(case.written[index].1 - case.written[index].0);
        let schedules = case.schedules(keeps_need);
        for cost in [Cost::Linear, Cost::Discrete] {
            let times = case.build(cost);
            assert!(schedules.contains(&times), "seed {seed}: {times:?}");
            let best = schedules.iter().map(|times| case.costs(cost, times)).min();
            assert_eq!(Some(case.costs(cost, &times)), best, "seed {seed}");
            moved += usize::from(times != case.written);
        }
    }
    assert!(moved > 300, "{moved}");
}

/// The first step never begins a cue earlier, so brute force does not either.
#[test]
fn overlaps_go_wherever_the_limits_allow() {
    let overlaps = |times: &[Times]| times.windows(2).filter(|pair| pair[1].0 < pair[0].1).count();
    let mut mended = 0;
    for seed in 0..400 {
        let case = Case::random(&mut Rng::with_seed(seed), 50, true);
        // A cue that ends just as the next but one begins is taken for a rolling caption.
        if case.written.windows(3).any(|three| three[0].1 >= three[2].0) {
            continue;
        }
        let (schedules, times) = (case.schedules(|_, length| length >= 1), case.build(Cost::Linear));
        assert!(schedules.contains(&times), "seed {seed}: {:?} became {times:?}", case.written);
        let is_plain =
            |times: &&Vec<Times>| times.iter().zip(&case.written).all(|(new, old)| new.0 >= old.0 && new.1 <= old.1);
        assert!(
            Some(overlaps(&times)) <= schedules.iter().filter(is_plain).map(|times| overlaps(times)).min(),
            "seed {seed}"
        );
        mended += overlaps(&case.written) - overlaps(&times);
    }
    assert!(mended > 100, "{mended}");
}

#[test]
fn time_is_passed_along_a_whole_run() {
    let text = srt(&[(0, 1500, 36), (1583, 3083, 30), (3166, 4666, 30), (4749, 8000, 30)]);
    let result = built("a.srt", &text, &generous());
    assert_eq!(times_in(&result), [(0, 1800), (1883, 3383), (3466, 4966), (5049, 8000)]);
    assert_eq!(findings("a.srt", result, &generous()), [""; 0]);
}

#[test]
fn changed_times_land_on_single_frames_and_the_others_stay() {
    let mut settings = Settings::default();
    settings.fps = Some((24_000, 1001));
    settings.subtitles.drift = Some((millis(0), millis(0)));
    // Frame 49 is at 2043.7ms.
    assert_eq!(
        times_in(&built("a.srt", &srt(&[(1010, 1300, 20), (6010, 8001, 5)]), &settings)),
        [(1010, 2043), (6010, 8001)]
    );
}
