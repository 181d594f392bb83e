//! Which variable to decide next: the one that was in the most conflicts of late.

const DECAY: f64 = 0.9;
const ABSENT: u32 = u32::MAX;

/// A binary heap that knows where each variable is.
pub(super) struct Order {
    activity: Vec<f64>,
    bump: f64,
    heap: Vec<u32>,
    places: Vec<u32>,
}

impl Order {
    pub fn new() -> Self {
        Self { activity: Vec::new(), bump: 1.0, heap: Vec::new(), places: Vec::new() }
    }

    pub fn add_variable(&mut self) {
        self.activity.push(0.0);
        self.places.push(ABSENT);
        self.offer(self.places.len() - 1);
    }

    pub fn offer(&mut self, variable: usize) {
        if self.places[variable] == ABSENT {
            self.heap.push(variable as u32);
            self.rise(variable as u32, self.heap.len() - 1);
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        let (first, last) = (*self.heap.first()?, self.heap.pop()?);
        self.places[first as usize] = ABSENT;
        if first != last {
            self.sink(last);
        }
        Some(first as usize)
    }

    pub fn bump(&mut self, variable: usize) {
        self.activity[variable] += self.bump;
        if self.places[variable] != ABSENT {
            self.rise(variable as u32, self.places[variable] as usize);
        }
    }

    /// Makes later conflicts count for more.
    pub fn decay(&mut self) {
        self.bump /= DECAY;
        if self.bump > 1e100 {
            self.activity.iter_mut().for_each(|activity| *activity /= self.bump);
            self.bump = 1.0;
        }
    }

    fn precedes(&self, one: u32, other: u32) -> bool {
        self.activity[one as usize] > self.activity[other as usize]
    }

    fn put(&mut self, variable: u32, place: usize) {
        (self.heap[place], self.places[variable as usize]) = (variable, place as u32);
    }

    fn rise(&mut self, variable: u32, mut place: usize) {
        while place > 0 && self.precedes(variable, self.heap[(place - 1) / 2]) {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    fn sink(&mut self, variable: u32) {
        let mut place = 0;
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let is_right = self.heap.get(2 * place + 2).is_some_and(|&right| self.precedes(right, left));
            let child = 2 * place + 1 + usize::from(is_right);
            if !self.precedes(self.heap[child], variable) {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }
}
