#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::apskshape
{

//! Linearly independent vectors over GF(2), in the order of their coming.
class binary_basis
{
public:
    using bits = std::vector<uint64_t>;

    //! Keeps the vector unless it is a sum of earlier ones. Returns whether it did.
    bool add(bits vector);
    //! Which of the kept vectors add up to this one, which must be in their span.
    bits express(bits vector) const;

    size_t size() const { return d_rows.size(); }
    //! Every place at which some sum of the vectors has its first 1.
    std::vector<size_t> leading_places() const;

private:
    //! A sum of kept vectors, which is 0 at the leading place of each earlier row.
    struct row {
        bits sum, terms;
        size_t lead;
    };

    std::vector<size_t> reduce(bits& vector) const;
    bits terms_of(const std::vector<size_t>& rows, size_t words) const;

    std::vector<row> d_rows;
};

/*!
 * An encoder for any parity-check matrix, after Richardson and Urbanke (2001). Most checks are put
 * in an order in which each gives one more parity bit. The few others, the gap, are solved densely.
 *
 * A bit carries information if its column is a sum of columns to its right. That depends on the
 * code alone, and puts the information first wherever the code allows it.
 */
class parity_matrix
{
public:
    using check_list = std::vector<std::vector<int>>;

    //! \param checks  the bits of each, without repeats and below n
    parity_matrix(int n, check_list checks);

    const check_list& checks() const { return d_checks; }
    //! Rising. There are n less the matrix's rank.
    const std::vector<int>& information_positions() const { return d_information; }

    //! Sets the parity bits of a codeword, one bit a byte, from its information bits.
    void complete(uint8_t* codeword) const;

private:
    struct step {
        int check, bit;
    };

    void triangulate(std::vector<bool> unknown);
    void solve_gap(int first_bit);
    std::vector<size_t> information_from(int first_bit) const;
    uint8_t sum(int check, const uint8_t* codeword) const;

    int d_n;
    check_list d_checks;
    std::vector<step> d_steps;
    std::vector<int> d_gap_checks, d_gap_bits, d_information;
    //! What each of d_gap_bits does to the gap's checks, once the steps have been taken.
    binary_basis d_gap;
};

} // namespace gr::apskshape
