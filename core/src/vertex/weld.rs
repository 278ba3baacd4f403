//! Finds the vertices that a display list repeats, so that each is shaded once. A mesh given as separate triangles
//! repeats each about six times.

use rustc_hash::FxHashMap;

use super::Words;
use super::batch::{Batch, separate_vertices, stride};

impl Batch {
    /// For a finished batch. Changes nothing where little would be gained, or there is no memory to spare.
    pub fn weld(&mut self) {
        if self.runs.iter().all(|run| separate_vertices(run.topology).is_some())
            && let Some((vertices, indices)) = distinct(&self.vertices, stride(self.varying))
        {
            (self.vertices, self.indices) = (vertices, indices);
            self.runs.iter_mut().for_each(|run| run.indexed = true);
        }
    }
}

/// The vertices in the order of their first use, and an index for each of `all`.
fn distinct(all: &[Words], stride: usize) -> Option<(Vec<Words>, Vec<u32>)> {
    let (mut vertices, mut indices, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
    indices.try_reserve_exact(all.len() / stride).ok()?;
    for vertex in all.chunks_exact(stride) {
        known.try_reserve(1).ok()?;
        vertices.try_reserve(stride).ok()?;
        indices.push(*known.entry(vertex).or_insert_with(|| {
            vertices.extend_from_slice(vertex);
            (vertices.len() / stride - 1) as u32
        }));
    }
    (4 * vertices.len() < 3 * all.len()).then_some((vertices, indices))
}

#[cfg(test)]
mod tests {
    use tepui_raster::Topology;

    use super::Batch;
    use crate::vertex::Slot;

    fn welded(topology: Topology, vertices: &[(u32, u32)]) -> Batch {
        let mut batch = Batch::default();
        batch.begin(topology);
        for &(position, color) in vertices {
            batch.set(Slot::COLOR, [color; 4]);
            batch.push_vertex([position; 4]);
        }
        batch.end().unwrap();
        batch.weld();
        batch
    }

    #[test]
    fn only_vertices_that_agree_in_everything_are_shared() {
        let vertices = [(1, 7), (2, 7), (3, 7), (3, 7), (2, 7), (1, 8), (1, 8), (2, 7), (3, 7)];
        let batch = welded(Topology::Triangles, &vertices);
        assert_eq!(batch.indices, [0, 1, 2, 2, 1, 3, 3, 1, 2]);
        assert_eq!(batch.vertices.iter().map(|vector| vector[0]).collect::<Vec<_>>(), [1, 7, 2, 7, 3, 7, 1, 8]);
        assert!(batch.runs[0].indexed && !welded(Topology::TriangleStrip, &vertices).runs[0].indexed);
    }
}
