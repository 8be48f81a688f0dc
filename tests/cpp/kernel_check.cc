// Checks the SIMD kernels on every instruction set at hand, without Python, so that it also runs
// cross-compiled and under sanitizers.

#include "coding/demapper.h"
#include <gnuradio/apskshape/codec.h>
#include <gnuradio/apskshape/simd.h>
#include <gnuradio/apskshape/soft_stages.h>
#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <random>

using namespace gr::apskshape;

namespace
{

std::atomic<size_t> allocations = 0;
int passed = 0, failed = 0;

void check(const char* what, double value, double limit)
{
    const bool good = value <= limit;
    ++(good ? passed : failed);
    if (!good)
        std::printf("FAILED on %s: %s is %g, over %g\n", simd_target().c_str(), what, value, limit);
}

std::mt19937& generator()
{
    static std::mt19937 engine(1); // NOLINT(bugprone-random-generator-seed)
    return engine;
}

std::vector<float> gaussian(size_t count, float mean, float deviation)
{
    std::normal_distribution<float> draw(mean, deviation);
    std::vector<float> values(count);
    std::generate(values.begin(), values.end(), [&] { return draw(generator()); });
    return values;
}

void add_noise(std::vector<symbol>& symbols, float n0)
{
    const auto noise = gaussian(2 * symbols.size(), 0, std::sqrt(n0 / 2));
    for (size_t i = 0; i < symbols.size(); ++i)
        symbols[i] += symbol(noise[2 * i], noise[2 * i + 1]);
}

//! How far `ours` lies from the extrinsic LLRs that a sum over all words gives.
double map_error(const std::vector<uint32_t>& words, const std::vector<double>& log_likelihoods,
                 const std::vector<float>& priors, const std::vector<float>& ours)
{
    const size_t bits = priors.size();
    const double best = *std::max_element(log_likelihoods.begin(), log_likelihoods.end());
    const auto bit_of = [bits](uint32_t word, size_t bit) {
        return (word >> (bits - 1 - bit)) & 1;
    };
    double worst = 0;
    for (size_t bit = 0; bit < bits; ++bit) {
        double sums[2] = { 1e-300, 1e-300 };
        for (size_t w = 0; w < words.size(); ++w) {
            double metric = log_likelihoods[w] - best;
            for (size_t other = 0; other < bits; ++other)
                metric -= other != bit && bit_of(words[w], other) ? priors[other] : 0;
            sums[bit_of(words[w], bit)] += std::exp(metric);
        }
        const double expected = std::clamp(std::log(sums[0]) - std::log(sums[1]), -13.0, 13.0);
        const double error = std::abs(std::clamp(ours[bit], -13.0F, 13.0F) - expected);
        worst = std::max(worst, std::isnan(error) ? HUGE_VAL : error);
    }
    return worst;
}

std::vector<float> row(const std::vector<float>& values, size_t index, size_t width)
{
    return { &values[index * width], &values[index * width] + width };
}

//! The worst error over symbols that each have their own 1/N0.
double demapping_error(const std::vector<symbol>& points, const std::vector<symbol>& y,
                       const std::vector<float>& weights, const std::vector<float>& priors,
                       const std::vector<float>& ours)
{
    const size_t bits = priors.size() / y.size();
    std::vector<uint32_t> labels(points.size());
    std::iota(labels.begin(), labels.end(), 0);
    double worst = 0;
    for (size_t i = 0; i < y.size(); ++i) {
        std::vector<double> log_likelihoods(points.size());
        std::transform(points.begin(), points.end(), log_likelihoods.begin(),
                       [&](symbol x) { return -std::norm(y[i] - x) * weights[i]; });
        worst = std::max(
            map_error(labels, log_likelihoods, row(priors, i, bits), row(ours, i, bits)), worst);
    }
    return worst;
}

void check_demapper(const constellation& points, bool exact)
{
    constexpr size_t count = 99;
    constexpr float n0 = 0.1F;
    std::vector<symbol> y(count);
    add_noise(y, 1);
    const auto priors = gaussian(count * points.bits_per_symbol(), 0, 3);
    std::vector<float> ours(priors.size());
    demap(points, y.data(), count, n0, priors.data(), ours.data(), exact);
    check("the demapper's error",
          demapping_error(points.points(), y, std::vector(count, 1 / n0), priors, ours),
          exact ? 1e-3 : 0.5);
}

//! With moved points, and a weight for each symbol. The first symbol is erased.
template <class Llr>
void check_observing_demapper(const constellation& points, double limit)
{
    constexpr size_t count = 70;
    const size_t bits = points.bits_per_symbol();
    std::vector<symbol> y(count), moved = points.points();
    add_noise(y, 1);
    add_noise(moved, 0.01F);
    std::vector<float> weights(count);
    std::iota(weights.begin(), weights.end(), 0);

    const plane_shape shape(count, bits);
    aligned_vector<Llr> in(shape.size()), out(shape.size());
    auto priors = gaussian(count * bits, 0, 3), ours = priors;
    for (size_t i = 0; i < priors.size(); ++i)
        priors[i] = llr_to_nats(in[shape.position(i)] = llr_from_nats<Llr>(priors[i]));
    demapper<Llr> stage(points, count);
    stage.load(observation{ y.data(), weights.data(), moved.data() });
    stage.update(in.data(), out.data());
    for (size_t i = 0; i < ours.size(); ++i)
        ours[i] = llr_to_nats(out[shape.position(i)]);
    check("the demapper's error with moved points",
          demapping_error(moved, y, weights, priors, ours), limit);
}

//! Rings with the same phases. Unless `split`, every label is one place out.
constellation rings(int order, int phases, bool split)
{
    std::vector<std::complex<double>> points;
    for (int ring = 0; ring < order / phases; ++ring)
        for (int phase = 0; phase < phases; ++phase)
            points.push_back(std::polar(1.0 + ring, 2 * M_PI * phase / phases));
    if (!split)
        std::rotate(points.begin(), points.begin() + 1, points.end());
    constellation made(points, { 1 }, 0.7);
    check("whether the wrong path was chosen", made.split().has_value() != split ? 1 : 0, 0);
    return made;
}

void check_noise_estimator(const constellation& points)
{
    constexpr float n0 = 1e-3F;
    std::vector<symbol> y(4099);
    std::discrete_distribution<size_t> label(points.probabilities().begin(),
                                             points.probabilities().end());
    std::generate(y.begin(), y.end(), [&] { return points.points()[label(generator())]; });
    add_noise(y, n0);
    check("the noise estimate's error",
          std::abs(estimate_n0(points, y.data(), y.size()).value_or(0) / n0 - 1), 0.15);
}

void check_every_size()
{
    std::vector<constellation> all = { constellation(16, { 2.57 }, 2, 0.7),
                                       constellation(32, { 2.64, 4.64 }, 1, 0.8),
                                       rings(4, 4, false), rings(256, 4, true),
                                       rings(256, 128, true) };
    for (int order = 8; order <= constellation::max_order; order *= 2)
        for (const bool split : { false, true })
            all.push_back(rings(order, std::max(4, order / 8), split));
    for (const constellation& points : all) {
        check_demapper(points, false);
        check_demapper(points, true);
        check_observing_demapper<int8_t>(points, 0.5);
        check_observing_demapper<float>(points, 1e-3);
    }
    for (const bool split : { false, true })
        check_noise_estimator(rings(64, 16, split));
}

void check_shaping_decoder(const shaping_code& code, bool exact)
{
    constexpr size_t blocks = 70;
    const size_t n = code.n(), k = code.k();
    const auto la_c = gaussian(blocks * n, 1, 3), la_d = gaussian(blocks * k, 0, 3);
    std::vector<float> le_c(la_c.size()), le_d(la_d.size());
    decode_shaping(code, la_c.data(), la_d.data(), blocks, le_d.data(), le_c.data(), exact);

    std::vector<uint32_t> words = code.codewords();
    for (uint32_t message = 0; message < words.size(); ++message)
        words[message] |= message << n;
    double worst = 0;
    for (size_t i = 0; i < blocks; ++i) {
        const auto joined = [&](const std::vector<float>& d, const std::vector<float>& c) {
            auto both = row(d, i, k);
            both.insert(both.end(), &c[i * n], &c[i * n] + n);
            return both;
        };
        worst = std::max(map_error(words, std::vector<double>(words.size()), joined(la_d, la_c),
                                   joined(le_d, le_c)),
                         worst);
    }
    check("the shaping decoder's error", worst, exact ? 1e-3 : 0.6);
}

//! Rate 2/3 and 6480 bits. With six layers, several circulants have weight two.
ldpc_code small_code()
{
    ldpc_code::address_table table(12);
    for (size_t group = 0; group < table.size(); ++group)
        for (size_t edge = 0; edge < (group < 2 ? 9 : 3); ++edge)
            table[group].push_back(
                static_cast<int>((edge * 40 + generator()() % 40) * 6 + (group + edge) % 6));
    return { 6480, table };
}

//! The rms distance of the default decoder's LLRs from floating point's, for a channel of this
//! mean.
double ldpc_distance(const ldpc_code& code, float mean, int iterations)
{
    const auto llrs = gaussian(code.n(), mean, std::sqrt(2 * mean));
    std::vector<uint8_t> bits(code.k());
    std::vector<float> fixed(code.n()), exact(code.n());
    ldpc_decoder_core::make(code, {})->decode(llrs.data(), iterations, bits.data(), fixed.data());
    ldpc_decoder_core::make(code, { schedule::layered, true })
        ->decode(llrs.data(), iterations, bits.data(), exact.data());
    double squares = 0;
    for (int i = 0; i < code.n(); ++i)
        squares += std::pow(fixed[i] - exact[i], 2);
    return std::sqrt(squares / code.n());
}

void check_ldpc_decoders(const ldpc_code& code)
{
    check("8-bit LDPC's rms distance from floating point", ldpc_distance(code, 3, 2), 0.3);
    check("the same for a slow frame", ldpc_distance(code, 2.5, 45), 0.08);
}

std::vector<uint32_t> shuffled(size_t length)
{
    std::vector<uint32_t> indices(length);
    std::iota(indices.begin(), indices.end(), 0);
    std::shuffle(indices.begin(), indices.end(), generator());
    return indices;
}

void check_link(const ldpc_code& code, decoder_options options)
{
    const shaping_code shaping(4, 2);
    const auto link = std::make_shared<mode>(constellation(32, { 2.64, 4.64 }, 1, shaping.p0()),
                                             shaping, code, shuffled(code.n()), shuffled(1440));
    constexpr size_t frames = 4;
    std::vector<uint8_t> sent(frames * link->k()), decoded(sent.size());
    std::generate(sent.begin(), sent.end(), [] { return generator()() & 1; });
    std::vector<symbol> y(frames * link->symbols());
    std::vector<frame_report> reports(frames);
    codec both(link, options, 2);
    both.encode(sent.data(), frames, y.data());
    add_noise(y, 0.07F);
    both.decode(y.data(), frames, std::nullopt, 50, decoded.data(), reports.data());
    check("whether the link lost bits", sent == decoded ? 0 : 1, 0);
    check("the SNR estimate's error", std::abs(reports[0].snr_db - 11.55), 1);

    add_noise(y, 1);
    // A decoder's first frame may size its scratch memory, and one thread may have taken them all.
    both.decode(y.data(), 1, std::nullopt, 20, decoded.data(), reports.data());
    const size_t before = allocations;
    both.decode(y.data(), 1, std::nullopt, 20, decoded.data(), reports.data());
    check("the allocations while decoding", static_cast<double>(allocations - before), 0);
    const bool gives_up = !options.exact && options.schedule == schedule::layered;
    const int expected = gives_up ? 8 : 20;
    check("the error in the iterations on noise", std::abs(reports[0].iterations - expected), 0);
}

void* counted(void* memory)
{
    ++allocations;
    if (!memory)
        throw std::bad_alloc();
    return memory;
}

void check_all_targets()
{
    const ldpc_code code = small_code();
    const std::mt19937 start = generator();
    for (const std::string& target : simd_targets()) {
        generator() = start; // so that the draws do not depend on which other targets there are
        set_simd_target(target);
        std::printf("%s\n", simd_target().c_str());
        for (const bool exact : { false, true }) {
            check_shaping_decoder(shaping_code(4, 2), exact);
            check_shaping_decoder(shaping_code(9, 7), exact);
            check_link(code, { schedule::layered, exact });
        }
        check_every_size();
        check_link(code, { schedule::flooding });
        check_ldpc_decoders(code);
    }
}

} // namespace

void* operator new(size_t size) { return counted(std::malloc(size)); }
void* operator new(size_t size, std::align_val_t alignment)
{
    void* memory = nullptr;
    return counted(posix_memalign(&memory, static_cast<size_t>(alignment), size) == 0 ? memory
                                                                                      : nullptr);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }

int main()
try {
    check_all_targets();
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
