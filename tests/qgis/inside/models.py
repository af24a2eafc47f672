"""A model, as the graphical modeler saves it."""

from loading import run_and_load
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
)

Source = QgsProcessingModelChildParameterSource


def run_model(path, parameters):
    """Solve with the range in "reach", then buffer the chosen sensors by the plan's cost."""
    model = QgsProcessingModelAlgorithm("Plan and buffer")
    for name in ("site", "devices"):
        model.addModelParameter(QgsProcessingParameterFeatureSource(name), QgsProcessingModelParameter(name))
    solve = {
        "INPUT": Source.fromModelParameter("site"),
        "SENSORS": Source.fromModelParameter("devices"),
        "RANGE_FIELD": Source.fromStaticValue("reach"),
        "COST": Source.fromStaticValue(7),
        "FALLBACK": Source.fromStaticValue(2),
    }
    buffer = {"INPUT": Source.fromChildOutput("plan", "OUTPUT"), "DISTANCE": Source.fromChildOutput("plan", "COST")}
    model.addChildAlgorithm(_step("plan", "perimeter:solve", solve, "GAPS", "Unwatched"))
    model.addChildAlgorithm(_step("grow", "native:buffer", buffer, "OUTPUT", "Buffers"))
    assert model.validate() == (True, []), model.validate()
    assert model.toFile(path)
    saved = QgsProcessingModelAlgorithm()
    assert saved.fromFile(path)
    outputs = {one.name(): "TEMPORARY_OUTPUT" for one in saved.destinationParameterDefinitions()}
    return run_and_load(saved, parameters | outputs)


def _step(name, algorithm, inputs, output, title):
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    # The modeler's dialog stores a value for every parameter, touched or not.
    shown = [one for one in step.algorithm().parameterDefinitions() if not one.isDestination()]
    untouched = {one.name(): Source.fromStaticValue(one.defaultValue()) for one in shown}
    for parameter, source in (untouched | inputs).items():
        step.addParameterSources(parameter, [source])
    final = QgsProcessingModelOutput(title, title)
    final.setChildId(name)
    final.setChildOutputName(output)
    step.setModelOutputs({title: final})
    return step
