import numpy as np
import pytest
from gnuradio import apskshape
from helpers import noisy, preset, random_bits, through

MODE = preset("shaped3-r3.00-short")


def test_the_stages_are_the_codec():
    bits = random_bits((2, MODE.k))
    stages = [apskshape.matcher, apskshape.ldpc_encoder]
    chain = [*(stage(MODE) for stage in stages), apskshape.interleaver(MODE, "outer")]
    x = through(bits, *chain, apskshape.apsk_mapper(MODE)).data
    np.testing.assert_array_equal(x, apskshape.Codec(MODE).encode(bits).ravel())
    np.testing.assert_array_equal(x, through(bits, apskshape.bicm_encoder(MODE)).data)

    y, back = noisy(x, 0.09), apskshape.interleaver(MODE, "outer", inverse=True, soft=True)
    chain = [apskshape.soft_demapper(MODE), back, apskshape.ldpc_decoder(MODE)]
    for decoder in [[*chain, apskshape.dematcher(MODE)], [apskshape.bicm_id_decoder(MODE)]]:
        np.testing.assert_array_equal(through(y, *decoder).data, bits.ravel())


def test_the_dematcher_corrects_12_bits_and_gives_zeros_for_more():
    bits = random_bits((2, MODE.k))
    information = through(bits, apskshape.matcher(MODE)).data.reshape(2, -1)
    information[0, :1200:100] ^= 1
    information[1, :1300:100] ^= 1
    block = apskshape.dematcher(MODE)
    np.testing.assert_array_equal(through(information, block).data, (bits * [[1], [0]]).ravel())
    assert block.failed_frames() == 1


@pytest.mark.parametrize("block", [apskshape.matcher, apskshape.dematcher])
def test_a_mode_without_a_matcher_is_refused(block):
    with pytest.raises(ValueError, match="no matcher"):
        block(preset("shaped32-2_3-short"))
