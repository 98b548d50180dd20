from lpcore.model.handle import LpModel
from lpcore.model.vertex import Vertex

def measure_vertex(
    vertex: Vertex,
    model: LpModel,
    primal_tolerance: float,
    dual_tolerance: float,
    noise: float,
) -> bool: ...
def measure_interior(
    point: Vertex, model: LpModel, primal_tolerance: float, dual_tolerance: float
) -> bool: ...
