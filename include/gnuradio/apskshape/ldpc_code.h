#pragma once

#include <gnuradio/apskshape/api.h>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::apskshape
{

class parity_matrix;

/*!
 * An extended irregular repeat-accumulate (eIRA) code, or the code of any parity-check matrix.
 *
 * An eIRA code is given as in ETSI EN 302 307-1, annex B.
 *
 * With Z = group_size, information bit Z*g + j joins check (a + j*q) mod (n - k) for each address
 * a in row g, where q = (n - k) / Z. Parity bit i joins checks i and i + 1. Any eIRA code can be
 * written with Z = 1; the fast decoder needs Z = 360.
 *
 * "Grouped order" leaves the information bits in place and puts parity bit q*j + r at
 * k + Z*r + j. The whole matrix is then made of Z x Z circulants, less one entry. For any
 * other code, it is the information bits and then the parity bits, each in the order of columns.
 */
class APSKSHAPE_API ldpc_code
{
public:
    using address_table = std::vector<std::vector<int>>;
    //! The bits of each check.
    using check_list = std::vector<std::vector<int>>;

    static constexpr int fast_group_size = 360;
    static constexpr int max_length = 262144;
    static constexpr int max_degree = 64;

    ldpc_code(int n, address_table table, int group_size = fast_group_size);

    /*!
     * Any code. Checks may depend on one another. A bit carries information if its column is a sum
     * of columns to its right. The code has a group size of 1, and no table.
     */
    static ldpc_code from_checks(int n, check_list checks);

    int n() const { return d_n; }
    int k() const { return d_k; }
    bool is_eira() const { return d_matrix == nullptr; }
    int group_size() const { return d_group_size; }
    int parity_groups() const { return (n() - k()) / d_group_size; }
    const address_table& table() const { return d_table; }

    check_list checks() const;
    //! Where the information bits stand in the codeword. In an eIRA code they come first.
    std::vector<int> information_positions() const;

    //! Where each bit of the codeword stands in grouped order.
    std::vector<uint32_t> grouped_positions() const;

    //! One bit a byte (the lowest): k in, n out.
    void encode(const uint8_t* information, uint8_t* codeword) const;
    void encode_grouped(const uint8_t* information, uint8_t* codeword) const;

private:
    ldpc_code(std::shared_ptr<const parity_matrix> matrix, int n);

    int d_n, d_k, d_group_size;
    address_table d_table;
    std::shared_ptr<const parity_matrix> d_matrix;
};

} // namespace gr::apskshape
