#include "require.h"
#include <gnuradio/apskshape/shaping_code.h>
#include <algorithm>
#include <set>

namespace gr::apskshape
{
namespace
{

int weight(uint32_t word) { return __builtin_popcount(word); }

//! The `count` smallest n-bit words of a weight above 0, or all if there are fewer.
std::set<uint32_t> first_words(int n, int word_weight, size_t count)
{
    std::set<uint32_t> words;
    for (uint32_t word = (1U << word_weight) - 1; word < (1U << n) && words.size() < count;) {
        words.insert(word);
        const uint32_t carried = word + (word & -word); // the next word of the same weight
        word = carried | (((word ^ carried) >> 2) >> __builtin_ctz(word));
    }
    return words;
}

// Moves ones from the heaviest column to the lightest. While they differ by two or more, more
// words have a one in the heavy column alone than in the light one alone, so a move is free.
void balance_columns(int n, std::set<uint32_t>& words)
{
    std::vector<int> ones(n);
    for (const uint32_t word : words)
        for (int column = 0; column < n; ++column)
            ones[column] += static_cast<int>((word >> column) & 1);
    for (;;) {
        const auto heavy = std::max_element(ones.begin(), ones.end());
        const auto light = std::min_element(ones.begin(), ones.end());
        if (*heavy - *light <= 1)
            return;
        const uint32_t from = 1U << (heavy - ones.begin());
        const uint32_t both = from | 1U << (light - ones.begin());
        const uint32_t moved = *std::find_if(words.begin(), words.end(), [&](uint32_t word) {
            return (word & both) == from && words.count(word ^ both) == 0;
        });
        words.erase(moved);
        words.insert(moved ^ both);
        --*heavy;
        ++*light;
    }
}

std::vector<uint32_t> lightest_words(int n, size_t count)
{
    std::vector<uint32_t> words = { 0 };
    for (int word_weight = 1; words.size() < count; ++word_weight) {
        auto chosen = first_words(n, word_weight, count - words.size());
        balance_columns(n, chosen);
        words.insert(words.end(), chosen.begin(), chosen.end());
    }
    return words;
}

// As nearly systematic as the words allow, so that one wrong code bit spoils few message bits:
// a word takes its last k bits as its message or, if that is taken, the nearest free message.
std::vector<uint32_t> assign_messages(const std::vector<uint32_t>& words)
{
    const auto count = static_cast<uint32_t>(words.size());
    std::vector<uint32_t> codewords(count), displaced;
    std::set<uint32_t> free_messages;
    for (uint32_t message = 0; message < count; ++message)
        free_messages.insert(message);
    for (const uint32_t word : words) {
        if (free_messages.erase(word % count) != 0)
            codewords[word % count] = word;
        else
            displaced.push_back(word);
    }
    for (const uint32_t word : displaced) {
        const auto nearest =
            std::min_element(free_messages.begin(), free_messages.end(),
                             [&](auto a, auto b) { return weight(a ^ word) < weight(b ^ word); });
        codewords[*nearest] = word;
        free_messages.erase(nearest);
    }
    return codewords;
}

} // namespace

shaping_code::shaping_code(int n, int k, std::vector<uint32_t> codewords)
    : d_n(n), d_k(k), d_codewords(std::move(codewords))
{
    require(k >= 1 && k <= max_k && n >= k && n <= max_n, "there is no shaping code (", n, ",", k,
            "); give (n, k) with 1 <= k <= ", max_k, " and k <= n <= ", max_n);
    const size_t count = size_t{ 1 } << k;
    if (d_codewords.empty())
        d_codewords = assign_messages(lightest_words(n, count));
    const std::set<uint32_t> distinct(d_codewords.begin(), d_codewords.end());
    require(d_codewords.size() == count && distinct.size() == count &&
                *distinct.rbegin() < (1U << n),
            "shaping code (", n, ",", k, ") needs ", count, " different codewords below ", 1U << n);
}

double shaping_code::p0() const
{
    double ones = 0;
    for (const uint32_t word : d_codewords)
        ones += weight(word);
    return 1 - ones / static_cast<double>(d_n * d_codewords.size());
}

void shaping_code::encode(const uint8_t* messages, size_t blocks, uint8_t* out) const
{
    for (size_t block = 0; block < blocks; ++block) {
        uint32_t message = 0;
        for (int bit = 0; bit < d_k; ++bit)
            message = message << 1 | (*messages++ & 1U);
        for (int bit = d_n - 1; bit >= 0; --bit)
            *out++ = (d_codewords[message] >> bit) & 1;
    }
}

} // namespace gr::apskshape
