import pickle

import iuwidgets as iu
from iuwidgets.inputs.recording import Recorder


def test_a_model_that_pickles_an_input_gets_its_draws_and_is_not_taken_as_recorded():
    service = iu.Distribution("gamma", [2, 3], sample_size=50)
    recorder = Recorder(iu.Inputs(service=service))
    sent = pickle.loads(pickle.dumps(recorder.inputs["service"]))
    assert sent.sample(3, rng=1).tolist() == service.sample(3, rng=1).tolist()
    assert recorder.take()["service"].hidden
