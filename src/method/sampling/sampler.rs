//! Evaluates terms on random samples.
//!
//! Each input has its own stream for each chunk of samples, keyed by the seed and the input's name. So threads, the
//! order of a file and other variables change no sample, and the rows of a sweep share their random numbers.

use sha2::{Digest, Sha256};

use crate::eval::{Program, Workspace};
use crate::graph::{Fragment, Input, NoiseKind, Point, Term};
use crate::math::random::{GROUP, Stream};
use crate::math::simd::Simd;

pub struct Sampler {
    program: Program,
    noises: Vec<Noise>,
    seed: u64,
    simd: Simd,
}

#[derive(Clone, Copy)]
struct Noise {
    key: u64,
    kind: NoiseKind,
}

/// One thread's memory.
pub struct Scratch {
    workspace: Workspace,
    streams: Vec<Stream>,
    /// No outside solver is called for a sample before this one.
    pub first_wanted: u64,
}

impl Sampler {
    /// Samples in a chunk.
    pub const CHUNK: u64 = 1 << 14;

    pub fn new(terms: &[Term], seed: u64, simd: Simd) -> Self {
        let inputs = Term::inputs(terms);
        let program = Program::compile(&Fragment::new(&inputs, terms), simd);
        Self { program, noises: inputs.into_iter().map(Noise::of).collect(), seed, simd }
    }

    pub fn scratch(&self) -> Scratch {
        Scratch { workspace: self.program.workspace(), streams: Vec::with_capacity(self.noises.len()), first_wanted: 0 }
    }

    /// Draws those samples of a chunk that come before number `end`. `emit` receives the position of a term, the
    /// number of a block's first sample, and the term's values in that block.
    pub fn draw(&self, scratch: &mut Scratch, chunk: u64, end: u64, mut emit: impl FnMut(usize, u64, &[f64])) {
        let Scratch { workspace, streams, first_wanted } = scratch;
        streams.clear();
        streams.extend(self.noises.iter().map(|noise| Stream::new(self.seed, noise.key, chunk)));
        let (block, end) = (self.program.block(), end.min((chunk + 1) * Self::CHUNK));
        for first in (chunk * Self::CHUNK..end).step_by(block) {
            let count = block.min((end - first) as usize);
            workspace.want(first_wanted.saturating_sub(first) as usize..count);
            self.program.run(
                workspace,
                count.next_multiple_of(GROUP),
                |input, values| self.noises[input].fill(&mut streams[input], self.simd, values),
                |term, values| emit(term, first, &values[..count]),
            );
        }
    }

    /// Draws one sample again, with all that happened on the way to the term.
    pub fn replay(term: Term<'_>, seed: u64, simd: Simd, sample: u64) -> Point<'_> {
        let place = (sample % Self::CHUNK) as usize;
        let mut values = vec![0.0; (place + 1).next_multiple_of(GROUP)];
        let drawn = |input| {
            let noise = Noise::of(input);
            noise.fill(&mut Stream::new(seed, noise.key, sample / Self::CHUNK), simd, &mut values);
            (input, values[place])
        };
        Point::new(&[term], Term::inputs(&[term]).into_iter().map(drawn))
    }
}

impl Noise {
    fn of(input: Term) -> Self {
        let Some(Input::Noise { name, kind }) = input.as_input() else { unreachable!("a question's inputs are noise") };
        let digest = Sha256::new().chain_update([kind as u8]).chain_update(name).finalize();
        Self { key: u64::from_le_bytes(std::array::from_fn(|byte| digest[byte])), kind }
    }

    fn fill(self, stream: &mut Stream, simd: Simd, values: &mut [f64]) {
        match self.kind {
            NoiseKind::Uniform => stream.fill_uniform(simd, values),
            NoiseKind::Normal => stream.fill_normal(simd, values),
        }
    }
}
